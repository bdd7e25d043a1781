import pytest

from tests.support.archive import Archived
from tests.support.network import DAY, HOUR, MINUTE


def alone(stations="A", **station_plan):
    return Archived(stations, ["rinex"], **station_plan)


@pytest.mark.parametrize(("each", "late"), [(1, 5 * MINUTE), (1, 7 * HOUR), (24, HOUR), (24, 11 * HOUR)])
def test_a_station_is_up_for_as_long_as_its_files_keep_their_pace(each, late):
    network = alone().upload(72, each=each, late=late, serial="1")
    assert (network.state(), network.causes, network.notices, network.units) == ("up", [], [], ["1"])
    assert network.hours() == 72


def test_hourly_files_that_come_once_a_day_set_a_daily_pace():
    network = alone()
    for day in range(6):
        network.silence(DAY)
        network.notices.clear()
        network.files(24 * day, 24 * day + 24)
    network.silence(DAY)
    assert (network.state(), network.notices, network.failures) == ("up", [], 0)


@pytest.mark.parametrize(("each", "down_after"), [(1, 95 * MINUTE), (24, 36 * HOUR + 5 * MINUTE)])
def test_it_is_down_when_a_file_is_half_a_period_late_and_has_failed_a_day_after_that(each, down_after):
    network = alone().upload(48, each=each)
    network.silence(down_after)
    assert network.state() == "up"
    network.silence(DAY)
    assert network.state() == "down"
    network.silence(5 * MINUTE)
    assert (network.state(), network.gaps) == ("failed", [("failure", 48 * 60, None)])


@pytest.mark.parametrize("order", [sorted, reversed])
def test_files_held_up_for_days_make_it_a_link_cut(order):
    network = alone().upload(2)
    network.silence(3 * DAY)
    assert network.failures == 1
    for hour in order(range(2, 74)):
        network.file(hour, hour + 1)
    network.upload(1)
    assert (network.state(), network.causes, network.hours()) == ("up", ["link"], 75)


@pytest.mark.parametrize(("gap", "causes"), [(4, []), (6, ["unknown"])])
def test_a_gap_within_a_file_is_an_outage_of_unknown_cause(gap, causes):
    network = alone().upload(24, each=24)
    network.silence(DAY)
    network.file(24, 48, runs=[(24, 30), (30 + gap / 60, 48)])
    assert (network.causes, network.minutes()) == (causes, 48 * 60 - gap * len(causes))


@pytest.mark.parametrize(("gap", "cause"), [(0, "replaced"), (5, "failure")])
def test_another_serial_is_a_swap(gap, cause):
    network = alone(serial="1").upload(2, serial="1")
    network.silence(gap * HOUR)
    network.upload(2, serial="2")
    assert (network.units, network.causes, network.hours()) == (["1", "2"], [cause], 4)


@pytest.mark.parametrize(
    ("last", "back", "cause"), [(48, 74, "replaced"), (48, 74.1, "failure"), (40, 42, "replaced"), (40, 48, "failure")]
)
def test_a_swap_may_cost_the_file_that_the_old_unit_was_writing(last, back, cause):
    network = alone().upload(24, each=24, serial="1")
    network.silence(DAY)
    network.file(24, 48, runs=[(24, last)], serial="1")
    day = back // 24 * 24
    network.silence((day - 24) * HOUR)
    network.file(day, day + 24, runs=[(back, day + 24)], serial="2")
    assert (network.units, network.causes) == (["1", "2"], [cause])


def test_a_site_whose_files_ended_long_ago_is_not_watched():
    network = alone("")
    network.files(-900, -800, "GONE")
    network.silence(20 * DAY)
    assert (network.state("GONE"), network.causes, network.notices) == ("retired", [], [])


def test_a_lost_folder_is_blindness():
    network = alone().upload(2)
    network.record.blindness.lose("rinex", "unmounted", network.clock.now())
    network.silence(3 * DAY)
    assert (network.state(), network.failures) == ("blind", 0)
    assert [alert.condition.name for alert in network.notices] == ["CollectorBlind"]


@pytest.mark.parametrize("each", [1, 24])
@pytest.mark.parametrize("answering", ["", "BCD"])
def test_a_gap_across_the_whole_archive_is_nobodys(each, answering):
    network = Archived("ABCD").meet(answering).upload(48, "ABCD", each, answering)
    network.notices.clear()
    network.run(4 * DAY, answering)
    network.upload(each, "ABCD", each, answering)
    assert network.failures == 0
    assert [alert.condition.name for alert in network.notices if not alert.ends_at][:1] == ["CollectorBlind"]
    assert network.alerts("StationDown") == network.alerts("ReceiverFailed") == []


def test_files_that_came_while_refwatch_was_stopped_count():
    network = alone().upload(2)
    network.restart(after=3 * DAY)
    network.tick()
    network.files(2, 74)
    assert (network.state(), network.failures, network.hours(), network.notices) == ("up", 0, 74, [])


def test_a_source_that_speaks_up_brings_back_the_usual_pace():
    network = Archived().upload(24, each=24).start()
    network.silence(6 * MINUTE)
    assert network.state() == "down"
