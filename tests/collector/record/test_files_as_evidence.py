import random

import pytest

from collector.record.outage import Cause
from tests.support.archive import Archived
from tests.support.network import DAY, HOUR, MINUTE


def cut(hours=72, **values):
    """Heard for an hour, silent from hour 1, and heard again."""
    network = Archived().start(**values)
    network.silence(hours * HOUR - MINUTE)
    network.run(MINUTE, **values)
    return network


def test_back_filled_files_turn_a_failure_into_a_link_cut_and_resolve_its_alert():
    network = cut()
    assert network.causes == ["failure"]
    network.files(0, 73)
    assert (network.causes, network.failures, network.hours()) == (["link"], 0, 73)
    assert network.alerts("ReceiverFailed") == ["firing", "resolved"]


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_the_files_a_repeat_and_a_restart_between_them_change_nothing(seed):
    network, hours = cut(), [*range(73)] * 2
    random.Random(seed).shuffle(hours)
    for number, hour in enumerate(hours):
        network.file(hour, hour + 1)
        if number == 30:
            network.restart()
    assert (network.causes, network.hours()) == (["link"], 73)


@pytest.mark.parametrize("verdict", [Cause.FAILURE, Cause.POWER])
def test_files_never_overrule_an_operator(verdict):
    network = cut()
    network.judge("A-1", verdict)
    network.files(0, 73)
    assert network.causes == [verdict.value]


def test_files_never_overrule_a_reported_failure():
    network = Archived().start()
    network.hear(status="failed")
    network.silence(2 * DAY)
    network.files(0, 49)
    assert network.causes == ["failure"]


@pytest.mark.parametrize(
    ("missing", "cause", "hours"),
    [
        (range(30, 37), "link", 66),
        (range(30, 38), "unknown", 65),
        (range(30, 54), "unknown", 49),
        (range(30, 55), "failure", 1),
        (range(1, 26), "failure", 1),
        (range(48, 73), "failure", 1),
        (range(2, 72, 2), "unknown", 38),
    ],
)
def test_epochs_vouch_only_for_their_own_time(missing, cause, hours):
    network = cut()
    for hour in set(range(73)) - set(missing):
        network.file(hour, hour + 1)
    assert (network.causes, network.hours()) == ([cause], hours)


@pytest.mark.parametrize(("missing", "failures"), [({2}, 0), ({2, 3}, 1)])
def test_one_daily_file_lost_among_the_others_is_no_failure(missing, failures):
    network = cut(6 * 24 - 1)
    for day in set(range(6)) - missing:
        network.file(24 * day, 24 * day + 24, runs=[(24 * day + 0.01, 24 * day + 24)])
    assert network.failures == failures


def test_the_epochs_logged_just_before_a_receiver_died_do_not_excuse_it():
    network = Archived().start()
    network.silence(23 * HOUR)
    network.file(0, 24, runs=[(0, 1.02)])
    network.silence(HOUR + 5 * MINUTE)
    assert network.causes == ["failure"]


def test_a_silent_station_whose_files_still_come_has_a_link_cut_until_they_stop():
    network = Archived().start().upload(4 * 24, each=24)
    assert (network.causes, network.state(), network.alerts("ReceiverFailed")) == (["link"], "down", [])
    network.silence(60 * HOUR)
    assert network.failures == 0
    network.silence(HOUR)
    assert network.failures == 1


def test_a_swap_at_the_end_of_a_link_cut_is_no_failure_of_the_unit_that_ran_until_then():
    network = Archived().start(serial="1")
    network.silence(3 * DAY)
    network.run(MINUTE, serial="2")
    assert network.causes == ["failure"]
    network.files(0, 72)
    assert network.causes == ["replaced"]


def test_a_header_gives_the_serial_and_firmware_without_a_swap():
    network = Archived(model=None).start().upload(2, answering="A", model="LEICA GR50", serial="77", firmware="4.80")
    reading = network.record.stations["A"].reading
    assert (reading.serial, reading.firmware, network.units, network.causes) == ("77", "4.80", ["77"], [])
    assert network.record.stations["A"].group == "LEICA GR50"


def test_the_receivers_own_word_replaces_the_headers_without_a_swap():
    network = Archived().start().upload(1, answering="A", serial="77")
    network.run(MINUTE, serial="78")
    assert (network.units, network.causes, network.record.stations["A"].reading.serial) == (["78"], [], "78")


def test_an_old_file_does_not_name_the_present_unit():
    network = Archived().start()
    network.file(-9000, -8976, serial="5")
    assert network.units == [None]


@pytest.mark.parametrize(("hours", "cause"), [(1, "replaced"), (5, "failure")])
def test_another_serial_in_the_header_is_a_swap_in_the_last_outage(hours, cause):
    network = Archived().start().upload(2, answering="A", serial="1")
    network.silence(hours * HOUR)
    network.upload(2, answering="A", serial="2")
    assert (network.units, network.causes) == (["1", "2"], [cause])


def test_a_header_makes_no_swap_where_a_source_gives_the_serial():
    network = Archived().start(serial="1").upload(1, answering="A", serial="1").upload(2, answering="A", serial="2")
    assert (network.units, network.causes) == (["1"], [])


def test_headers_that_take_turns_make_one_swap_at_most():
    network = Archived().start()
    for serial in "121212":
        network.upload(1, answering="A", serial=serial)
    assert network.units == ["1", "2"]
