"""Each threshold in the table of causes, from both sides."""

import pytest

from collector.record.outage import Cause
from collector.record.plan import Maintenance, Plan, Rules
from tests.support.network import FEED, HOUR, MINUTE, T0, Network

RULES = Rules(down_after=5 * MINUTE, swap_within=20 * MINUTE, failure_after=HOUR)


def network(*window, stations=(), **plan):
    """`window` is the start and the end of maintenance, in minutes."""
    windows = [Maintenance(*(T0 + edge * MINUTE for edge in window), frozenset(stations))] if window else []
    return Network(plan=Plan(RULES, maintenance=tuple(windows)), **plan)


@pytest.mark.parametrize(
    ("seconds", "causes", "state"),
    [(300, [], "up"), (301, ["unknown"], "down"), (HOUR, ["unknown"], "down"), (HOUR + 1, ["failure"], "failed")],
)
def test_silence_is_an_outage_past_down_after_and_a_failure_past_failure_after(seconds, causes, state):
    net = network().meet()
    net.silence(seconds)
    assert (net.causes, net.state()) == (causes, state)


@pytest.mark.parametrize(
    ("limits", "volts", "cause"),
    [
        ({}, 11.02, "power"),  # 105% of 10.5 V is 11.025 V
        ({}, 11.03, "failure"),
        ({"voltage_v": (20, 30)}, 20.99, "power"),
        ({"voltage_v": (20, 30)}, 21, "failure"),
    ],
)
def test_only_a_voltage_under_105_percent_of_the_lower_limit_excuses_a_silence(limits, volts, cause):
    net = network(limits=limits).meet(voltage_v=volts, on_battery=False)
    net.silence(65 * MINUTE)
    assert net.causes == [cause]


@pytest.mark.parametrize(("seconds", "cause"), [(300, "power"), (301, "unknown")])
def test_a_low_voltage_from_over_down_after_before_the_silence_excuses_nothing(seconds, cause):
    net = network().meet(via=FEED, voltage_v=10)
    for step in (150, seconds - 150):
        net.silence(step)
        net.record.answered(FEED, "A")
    net.silence(10 * MINUTE)
    assert net.causes == [cause]


@pytest.mark.parametrize(
    ("maintenance", "blind", "cause"),
    [
        (0, 1, "restart"),
        (0, 19, "restart"),
        (0, 21, "blind"),
        (19, 0, "restart"),
        (21, 0, "maintenance"),
        (20, 0, "maintenance"),
        (10, 9, "restart"),
        (11, 10, "maintenance"),
        (11, 11, "maintenance"),
        (10, 11, "blind"),
    ],
)
def test_blindness_and_maintenance_excuse_40_minutes_of_silence_only_if_they_cover_half(maintenance, blind, cause):
    net = network(0, maintenance).meet()
    net.silence((40 - blind) * MINUTE)
    net.restart(after=blind * MINUTE)
    net.reboot(ago=3 * MINUTE)
    net.hear()
    assert (net.gaps, net.minutes()) == ([(cause, 0, 40)], 3)


@pytest.mark.parametrize(("watched", "cause"), [(HOUR, "blind"), (HOUR + 1, "failure")])
def test_no_length_of_blindness_excuses_failure_after_of_watched_silence(watched, cause):
    net = network().meet()
    net.restart(after=100 * HOUR)
    net.silence(watched)
    assert net.causes == [cause]


@pytest.mark.parametrize(("watched", "cause", "state"), [(300, "blind", "blind"), (301, "link", "down")])
def test_a_counter_that_ran_shows_a_link_cut_unless_blindness_covers_all_but_down_after(watched, cause, state):
    net = network().meet()
    net.restart(after=HOUR)
    net.silence(watched)
    assert net.state() == state
    net.hear()
    assert (net.causes, net.minutes()) == ([cause], pytest.approx(65, abs=0.02))


@pytest.mark.parametrize(("stations", "cause"), [("A", "maintenance"), ("B", "unknown")])
def test_maintenance_excuses_only_the_stations_that_it_names(stations, cause):
    net = network(0, 60, stations=stations).meet()
    net.silence(10 * MINUTE)
    assert (net.causes, net.state() == "maintenance") == ([cause], stations == "A")


def test_a_window_includes_its_start_and_not_its_end():
    net, states = network(2, 4).meet(), []
    for _ in range(4):
        net.run(MINUTE)
        states.append(net.state())
    assert states == ["up", "maintenance", "maintenance", "up"]


@pytest.mark.parametrize(
    ("window", "blind", "seconds", "cause"),
    [
        ((), 0, 20 * MINUTE, "replaced"),
        ((), 0, 20 * MINUTE + 1, "failure"),
        ((), 29, 30 * MINUTE, "failure"),
        ((), 31, 30 * MINUTE, "replaced"),
        ((), 600, HOUR, "replaced"),
        ((), 600, HOUR + 1, "failure"),
        ((4, 6), 0, 40 * MINUTE, "replaced"),  # it went down in the window, and the work ran over
        ((6, 8), 0, 40 * MINUTE, "failure"),
    ],
)
def test_another_serial_is_a_failure_past_swap_within_or_if_excused_past_failure_after(window, blind, seconds, cause):
    net = network(*window).meet(serial="1")
    net.restart(after=blind * MINUTE)
    net.silence(seconds)
    net.hear(serial="2")
    assert (net.causes, net.minutes(), net.outages[0].needs_review) == ([cause], 0, True)


@pytest.mark.parametrize(("up_for", "cause", "minutes"), [(10, "restart", 10), (9, "failure", 0)])
def test_failure_after_does_not_run_for_the_time_that_the_counter_proves(up_for, cause, minutes):
    net = network().meet()
    net.silence(70 * MINUTE)
    net.reboot(ago=up_for * MINUTE)
    net.hear()
    assert (net.causes, net.minutes()) == ([cause], minutes)


@pytest.mark.parametrize(("seconds", "failures"), [(300, 1), (301, 2)])
def test_a_relapse_within_down_after_is_the_same_failure(seconds, failures):
    net = network().meet(via=FEED)
    net.run(MINUTE, via=FEED, status="failed")
    net.run(seconds + MINUTE - 1, via=FEED)  # back from the first of these minutes
    net.run(1, via=FEED, status="failed")
    assert (net.failures, net.state(), net.outages[-1].end) == (failures, "failed", None)


def test_a_spare_that_fails_at_once_is_a_second_failure():
    net = network().meet(serial="1")
    for values in ({"serial": "1", "status": "failed"}, {"serial": "2"}, {"serial": "2", "status": "failed"}):
        net.run(MINUTE, **values)
    assert [(spell.unit, bool(spell.failure)) for spell in net.spells] == [("GR50 1", True), ("GR50 2", True)]


@pytest.mark.parametrize(("seconds", "state"), [(HOUR, "failed"), (HOUR + 1, "up")])
def test_another_source_ends_a_reported_failure_only_failure_after_past_the_last_report(seconds, state):
    net = network().meet()
    net.run(10 * MINUTE, via=FEED, status="failed")
    net.run(seconds)
    assert (net.failures, net.state()) == (1, state)


@pytest.mark.parametrize(
    ("seconds", "counter", "minutes"), [(300, None, 5), (301, None, 0), (600, 660, 10), (600, 0, 0)]
)
def test_time_up_to_a_report_counts_if_it_was_no_silence_or_the_counter_ran(seconds, counter, minutes):
    net = network().meet(uptime_s=60)
    net.silence(seconds)
    net.hear(status="failed", uptime_s=counter)
    assert (net.minutes(), net.gaps[-1]) == (minutes, ("failure", minutes, None))


@pytest.mark.parametrize(
    ("minutes", "back", "reason"),
    [
        (10, None, "still silent"),
        (10, {}, "the receiver ran through the gap"),
        (10, {"uptime_s": None}, "back, with no uptime counter to say why"),
        (10, {"uptime_s": 60}, "back, with its uptime counter reset"),
        (10, {"uptime_s": 240 * HOUR + 1}, "back, with its uptime counter stalled"),
        (10, {"uptime_s": 240 * HOUR}, "back, with an uptime counter too coarse to say why"),
        (10, {"serial": "2"}, "back with another serial number"),
        (30, {"serial": "2"}, "back with another serial number after 30 min"),
        (10, {"status": "failed", "uptime_s": None}, "a hardware failure was reported"),
        (65, None, "silent for over 60 min with no other cause"),
    ],
)
def test_an_outage_says_which_evidence_decided_it(minutes, back, reason):
    net = network().meet(serial="1")
    net.silence(minutes * MINUTE)
    if back is not None:
        net.hear(**back)
    assert [outage.reason for outage in net.outages] == [reason]


def test_a_verdict_and_its_note_go_to_that_outage_alone_and_outlast_its_end():
    net = network().meet()
    net.silence(10 * MINUTE)
    net.hear()
    net.silence(10 * MINUTE)
    assert net.outages[1].as_json()["end"] is None
    net.judge("A-2", Cause.FAILURE, "smoke")
    assert net.state() == "failed"
    net.hear()
    assert [(each.cause, each.confirmed) for each in net.outages] == [("link", False), ("failure", True)]
    assert net.outages[1].as_json() == {
        "id": "A-2",
        "station": "A",
        "start": "2026-01-01T00:10:00Z",
        "end": "2026-01-01T00:20:00Z",
        "cause": "failure",
        "confirmed": True,
        "needs_review": False,
        "reason": "the receiver ran through the gap",
        "note": "smoke",
    }
