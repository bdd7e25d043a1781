"""Units that move between stations, and two that report under one name."""

import pytest

from collector.record.outage import Cause
from collector.record.plan import Plan, Rules
from refwatch.history.register import edit
from tests.support.network import DAY, HOUR, MINUTE, Network

QUICK = Plan(Rules(failure_after=3 * HOUR))


def alternate(net, serials, every=MINUTE, **values):
    for serial in serials:
        net.run(every, serial=serial, uptime_s=None if every > MINUTE else int(serial) * DAY + 1, **values)


@pytest.mark.parametrize("successor", [None, "2"])
@pytest.mark.parametrize(("serial", "cause"), [("1", "replaced"), ("9", "failure")])
def test_a_serial_that_works_at_another_station_did_not_fail_at_the_one_it_left(successor, serial, cause):
    net = Network("AB", QUICK).start(serial="1")
    net.silence(4 * HOUR)
    if successor:
        net.meet(serial=successor)
    assert net.failures == 1
    net.restart()
    net.meet("B", serial=serial)
    assert (net.causes, net.failures, net.queue) == ([cause], cause == "failure", ["A-1"])


def test_a_unit_that_moves_at_once_never_fails_and_keeps_its_age():
    net = Network("AB", QUICK).start(serial="1")
    net.silence(HOUR)
    net.run(5 * HOUR, "B", serial="1")
    assert (net.causes, net.alerts("ReceiverFailed"), len({spell.unit for spell in net.spells})) == (
        ["replaced"],
        [],
        1,
    )


@pytest.mark.parametrize("known", ["reported", "confirmed", "still broken", "another model", "there all along"])
def test_a_failure_stands_unless_that_very_unit_is_newly_seen_to_work(known):
    net = Network("AB", QUICK)
    if known == "another model":
        net.replan("B", model="NetR9")
    net.start("AB" if known == "there all along" else "A", serial="1")
    if known == "reported":
        net.meet(status="failed")
    net.run(4 * HOUR, "B" if known == "there all along" else "")
    if known == "confirmed":
        net.judge("A-1", Cause.FAILURE)
    net.run(MINUTE, "B", serial="1", status="failed" if known == "still broken" else "ok")
    assert net.causes[0] == "failure"


def test_a_spare_that_reports_a_failure_on_arrival_has_one_of_its_own():
    net = Network().start(serial="1").meet(status="failed", serial="1")
    net.run(HOUR, status="failed", serial="1")
    net.run(HOUR, status="failed", serial="2")
    assert [(outage.cause, outage.installation) for outage in net.outages] == [("failure", 1), ("failure", 2)]


@pytest.mark.parametrize(
    ("serials", "every"), [("12", MINUTE), ("123", MINUTE), ("1122", MINUTE), ("12", 170 * MINUTE)]
)
def test_serials_that_alternate_are_one_problem(serials, every):
    net = Network(plan=QUICK)
    alternate(net, serials * 3, every)
    net.restart()
    alternate(net, serials * 3, every)
    assert net.causes.count("replaced") == len(set(serials)) - 1
    assert (net.failures, net.alerts("SourceProblem"), net.state()) == (0, ["firing"], "up")


@pytest.mark.parametrize(("minutes", "swaps"), [(180, 1), (181, 2)])
def test_a_serial_that_is_back_after_failure_after_is_a_swap(minutes, swaps):
    net = Network(plan=QUICK).meet(serial="1")
    net.run(minutes * MINUTE, serial="2", step=MINUTE)
    net.run(MINUTE, serial="1")
    assert net.causes == ["replaced"] * swaps


def test_a_unit_that_is_put_back_after_a_silence_is_a_swap():
    net = Network().meet(serial="1")
    for serial in "21":
        net.silence(10 * MINUTE)
        net.meet(serial=serial)
    assert (net.causes, net.alerts("SourceProblem")) == (["replaced"] * 2, [])


@pytest.mark.parametrize(("minutes", "serial", "alerts"), [(180, "2", 1), (181, "1", 2)])
def test_the_serial_that_speaks_alone_for_failure_after_is_the_stations_own(minutes, serial, alerts):
    net = Network(plan=QUICK)
    alternate(net, "12121")
    net.run(minutes * MINUTE, serial="1", step=MINUTE)
    assert (net.record.stations["A"].installations[-1].serial, len(net.alerts("SourceProblem"))) == (serial, alerts)


def test_the_other_receiver_does_not_mend_a_reported_failure():
    net = Network()
    alternate(net, "1212")
    for _ in range(5):
        alternate(net, "2", status="failed")
        alternate(net, "1" * 7)
    assert (net.failures, net.alerts("ReceiverFailed")) == (1, ["firing"])


@pytest.mark.parametrize("spelling", ["01830001", "183-0001"])
def test_another_spelling_of_the_serial_is_no_swap(spelling):
    net = Network().start(serial="1830001")
    net.silence(3 * HOUR)
    net.run(MINUTE, serial=spelling)
    assert (net.causes, [spell.unit for spell in net.spells]) == (["link"], ["GR50 1830001"])


def test_one_serial_at_two_live_stations_is_a_problem_until_they_are_told_apart():
    net = Network("AB").meet("AB", serial="7")
    net.run(5 * MINUTE, "AB", serial="7")
    assert net.alerts("SourceProblem") == []
    net.run(55 * MINUTE, "AB", serial="7")
    net.correct(edit, "B", {"serial": "8"}, net.clock.now())
    net.run(HOUR, "AB", serial="7")
    assert net.alerts("SourceProblem") == ["firing", "resolved"]
    assert [round(spell.hours - spell.entry_hours) for spell in net.spells] == [2, 2]


def test_a_unit_that_dies_just_after_a_move_has_not_moved_back_to_where_it_was():
    net = Network("AB", Plan(Rules(failure_after=HOUR))).meet("A", serial="1")
    net.run(MINUTE, "B", serial="1")
    net.silence(2 * HOUR)
    assert {outage.station: outage.cause for outage in net.outages} == {"A": "replaced", "B": "failure"}
