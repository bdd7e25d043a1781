"""Windows that recur: when they fall, and what becomes of a station that sleeps in them."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collector.clock import iso
from collector.record.maintenance import Maintenance, during, revised
from collector.record.plan import Plan, Rules
from tests.support.network import DAY, HOUR, MINUTE, T0, Network

NIGHTS = Maintenance(T0 + HOUR, T0 + 17 * HOUR, every="day")  # awake for 8 hours
RULES = Rules(down_after=20 * MINUTE)


def at(text):
    return datetime.fromisoformat(text).timestamp()


@pytest.mark.parametrize(
    ("first", "every", "zone", "around", "expected"),
    [
        # Kyiv's clocks go from 03:00 to 04:00 on 29 March 2026, and from 04:00 to 03:00 on 25 October.
        ("2026-01-01T16:00Z 2026-01-02T05:00Z", "day", "Europe/Kyiv", "2026-03-28T12:00Z", "03-28T16:00 03-29T04:00"),
        ("2026-01-01T16:00Z 2026-01-02T05:00Z", "day", "Europe/Kyiv", "2026-03-29T12:00Z", "03-29T15:00 03-30T04:00"),
        ("2026-01-01T16:00Z 2026-01-02T05:00Z", "day", "Europe/Kyiv", "2026-10-25T04:30Z", "10-24T15:00 10-25T05:00"),
        ("2026-01-01T16:00Z 2026-01-02T05:00Z", "day", "UTC", "2026-07-01T12:00Z", "07-01T16:00 07-02T05:00"),
        ("2026-01-01T01:30Z 2026-01-01T04:00Z", "day", "Europe/Kyiv", "2026-03-29T00:00Z", "03-29T01:30 03-29T03:00"),
        ("2026-01-01T01:30Z 2026-01-01T04:00Z", "day", "Europe/Kyiv", "2026-10-25T00:00Z", "10-25T00:30 10-25T04:00"),
        ("2026-01-02T20:00Z 2026-01-05T06:00Z", "week", "Europe/Kyiv", "2026-07-01T00:00Z", "07-03T19:00 07-06T05:00"),
        ("2020-11-15T00:00Z 2021-03-01T00:00Z", "year", "UTC", "2028-02-29T23:00Z", "11-15T00:00 03-01T00:00"),
        ("2023-12-01T00:00Z 2024-02-29T18:00Z", "year", "UTC", "2027-01-01T00:00Z", "12-01T00:00 03-01T00:00"),
        ("2023-12-01T00:00Z 2024-02-29T18:00Z", "year", "UTC", "2028-01-01T00:00Z", "12-01T00:00 02-29T18:00"),
        ("2024-02-29T08:00Z 2024-03-02T00:00Z", "year", "UTC", "2026-01-01T00:00Z", "03-01T00:00 03-02T00:00"),
        ("2024-02-29T08:00Z 2024-02-29T10:00Z", "year", "UTC", "2025-01-01T00:00Z", "02-29T08:00 02-29T10:00"),
        ("2026-06-01T08:00Z 2026-06-01T10:00Z", "day", "UTC", "2026-01-01T00:00Z", "06-01T08:00 06-01T10:00"),
    ],
)
def test_a_window_recurs_at_its_local_times(first, every, zone, around, expected):
    span = next(Maintenance(*map(at, first.split()), every=every, timezone=zone).spans(at(around)))
    assert " ".join(iso(edge)[5:16] for edge in span) == expected
    assert at(around) < span[1]


@settings(derandomize=True, max_examples=300)
@given(st.sampled_from(["Europe/Kyiv", "America/Santiago", "Australia/Lord_Howe"]), st.integers(0, 9 * 365 * 48))
def test_a_moment_is_in_a_nightly_window_if_the_local_clock_says_so(name, half_hours):
    zone, moment = ZoneInfo(name), T0 + 2 * DAY + half_hours * HOUR / 2
    edges = (datetime(2026, 1, *each, tzinfo=zone).timestamp() for each in ((1, 18), (2, 7)))
    asleep = during([Maintenance(*edges, every="day", timezone=name)], "A", moment, moment + 1)
    assert bool(asleep) == (not 7 <= datetime.fromtimestamp(moment, zone).hour < 18)


@settings(derandomize=True)
@given(st.lists(st.tuples(st.sets(st.integers(0, 3)), st.integers(0, 60)), min_size=1, max_size=8))
def test_each_config_holds_from_its_edit_to_the_next(edits):
    choices = [NIGHTS, replace(NIGHTS, stations=frozenset("B")), replace(NIGHTS, every="week", end=T0 + 2 * DAY)]
    choices.append(Maintenance(T0 + DAY, T0 + 4 * DAY))
    known, now, periods = None, T0, []
    for chosen, hours in edits:
        configured = [choices[each] for each in chosen]
        known = revised(known, configured, now)
        periods.append((configured, now, now := now + hours * HOUR))
    for configured, *period in periods:
        assert Plan(maintenance=known).planned("A", *period) == Plan(maintenance=configured).planned("A", *period)


def solar(stations="A", sleepers=""):
    """A network at its first dusk."""
    nights = replace(NIGHTS, stations=frozenset(sleepers))
    return Network(stations, Plan(RULES, maintenance=(nights,))).start(stations)


def test_nights_make_no_alert_and_no_failure_even_on_a_low_battery():
    net = solar()
    for _ in range(3):
        net.silence(16 * HOUR - MINUTE)
        assert net.state() == "maintenance"
        net.silence(MINUTE)
        net.reboot(ago=0)
        net.run(8 * HOUR - 10 * MINUTE, step=10 * MINUTE)
        net.run(10 * MINUTE, voltage_v=10.9)
    assert (net.causes, net.notices, net.hours()) == (["maintenance"] * 3, [], 25)


@pytest.mark.parametrize(("minutes", "failures"), [(0, 0), (1, 1)])
def test_a_receiver_that_dies_at_night_fails_once_its_short_days_add_up(minutes, failures):
    net = solar()
    net.silence(DAY + 5 * HOUR)
    net.restart()
    net.silence(2 * DAY + 11 * HOUR + minutes * MINUTE)  # three days of 8 hours, and the fourth night
    assert (net.failures, net.outages[0].start) == (failures, T0 + HOUR)


@pytest.mark.parametrize(("minutes", "review"), [(0, False), (1, True)])
def test_one_that_went_to_sleep_on_a_low_battery_and_never_wakes_comes_for_review(minutes, review):
    net = solar()
    net.hear(voltage_v=10.9, time=net.clock.now() + 1)
    net.silence(3 * DAY + 16 * HOUR + minutes * MINUTE)
    assert (net.causes, net.outages[0].needs_review) == (["power"], review)


@pytest.mark.parametrize(("early", "late", "cause"), [(20, 20, "maintenance"), (20, 21, "power")])
def test_a_low_battery_is_the_cause_only_of_silence_well_beyond_the_window(early, late, cause):
    net = Network(plan=Plan(RULES, maintenance=(NIGHTS,))).meet()
    net.run(HOUR - early * MINUTE, voltage_v=10.9)
    net.silence(16 * HOUR + (early + late) * MINUTE)
    assert net.causes == [cause]


@pytest.mark.parametrize(("early", "late", "alerts"), [(20, 20, []), (20, 21, ["firing"]), (21, 1, ["firing"])])
def test_a_station_has_down_after_to_fall_asleep_and_again_to_wake(early, late, alerts):
    net = Network(plan=Plan(RULES, maintenance=(NIGHTS,))).meet()
    net.run(HOUR - early * MINUTE)
    net.silence(16 * HOUR + (early + late) * MINUTE)
    assert net.alerts("StationDown") == alerts


def test_a_winter_closure_is_no_failure_and_a_station_that_stays_shut_fails_a_day_into_spring():
    winter = Maintenance(at("2019-11-15T00:00Z"), at("2020-03-01T00:00Z"), every="year")
    net = Network(plan=Plan(Rules(down_after=6 * HOUR), maintenance=(winter,))).meet()
    net.silence(60 * DAY)
    assert net.failures == 0
    net.silence(MINUTE)
    assert net.failures == 1


def test_stations_that_sleep_together_are_no_mass_silence_and_hide_no_death():
    net = solar("ABCDEF", sleepers="ABCDE")
    for _ in range(4):
        net.run(16 * HOUR, "")
        net.run(8 * HOUR, "BCDE", step=10 * MINUTE)
    assert (net.alerts("CollectorBlind"), net.failures, net.state("A"), net.state("F")) == ([], 2, "failed", "failed")


def test_a_cut_in_the_night_is_blindness_in_the_morning_and_no_failure():
    net = solar("ABCDE")
    net.silence(16 * HOUR)
    net.run(HOUR, "")
    net.silence(5 * DAY)
    assert (net.alerts("CollectorBlind"), net.alerts("StationDown"), net.failures) == (["firing"], [], 0)
