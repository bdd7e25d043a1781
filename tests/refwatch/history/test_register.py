"""Corrections to who was where, as timelines."""

import pytest

from adapters.errors import InputError
from adapters.storage import lookups, readings, record, verdicts
from adapters.storage import register as table
from collector.clock import iso
from collector.record.outage import Cause
from collector.record.plan import Plan, Rules
from refwatch.history.register import edit, forget, rename, resume, retire, same, undo
from refwatch.history.rulings import rejudge
from tests.support.history import failure, imported, installed, lives
from tests.support.network import DAY, FEED, HOUR, MINUTE, T0, Network

QUICK = Plan(Rules(failure_after=HOUR, swap_within=20 * MINUTE))


def spells(net):
    return [(s.unit, s.station, round(60 * (s.hours - s.entry_hours)), bool(s.failure)) for s in net.spells]


def at(minutes):
    return iso(T0 + minutes * MINUTE)


def fed():
    """A network that its feed alone speaks for, of receivers without counters."""
    net = Network("", plan=QUICK)
    net.feed = lambda minutes, stations, **values: (
        net.meet(stations, via=FEED, uptime_s=None, **values),
        net.run(minutes * MINUTE, stations, via=FEED, uptime_s=None, **values),
    )
    return net


def test_a_renamed_station_goes_on_with_its_outage_its_readings_and_its_old_id():
    net = Network(plan=QUICK)
    net.keeps_readings = True
    net.start().silence(30 * MINUTE)
    net.correct(rename, "a", "B")
    net.restart()
    net.run(MINUTE, "A")
    net.silence(10 * MINUTE)
    assert [(o.id, o.station, o.cause) for o in net.outages] == [("A-1", "B", "link"), ("B-2", "B", "unknown")]
    assert (list(net.record.stations), net.minutes("B"), len(readings.raw(net.db, "B", 0, 2e9, -1))) == (["B"], 91, 62)
    net.correct(undo, 1)
    assert (list(net.record.stations), net.minutes("A")) == (["A"], 91)


def test_no_outage_id_is_given_twice_when_an_id_passes_to_another_station():
    net = fed()
    net.feed(1, "A")
    net.correct(rename, "A", "B")
    net.silence(10 * MINUTE)
    net.correct(undo, 1)
    net.feed(1, "B")
    net.silence(10 * MINUTE)
    assert [(o.id, o.station) for o in net.outages] == [("B-1", "A"), ("B-2", "B")]


def test_two_stations_can_exchange_their_ids():
    net = fed()
    net.feed(5, "A", serial="1")
    net.feed(1, "B", serial="2")
    for old, new in ("AT", "BA", "TB"):
        net.correct(rename, old, new)
    net.feed(1, "A", serial="2")
    assert ([each[1:3] for each in spells(net)], net.causes) == ([("B", 5), ("A", 2)], [])


@pytest.mark.parametrize(("gap", "cause"), [(4, "maintenance"), (6, "unknown"), (59, "unknown"), (61, "failure")])
@pytest.mark.parametrize("serial", [None, "1"])
def test_a_merge_leaves_of_the_old_ids_silence_only_the_time_until_the_new_one_was_heard(gap, cause, serial):
    net = fed()
    net.feed(30, "A", serial=serial)
    net.silence(gap * MINUTE)
    net.feed(120, "B", serial=serial)
    before = spells(net), net.gaps
    net.correct(rename, "A", "B")
    assert (net.gaps, net.minutes("B"), len({spell.unit for spell in net.spells})) == ([(cause, 30, 30 + gap)], 150, 1)
    assert lookups.count_for_review(net.db) == net.failures == (cause == "failure")
    net.correct(undo, 1)
    assert (spells(net), net.gaps) == before


def test_a_merge_counts_once_the_hours_and_the_failure_that_both_ids_told_of():
    net = fed()
    net.feed(10, "A")
    net.feed(10, "AB")
    net.run(MINUTE, "AB", via=FEED, uptime_s=None, status="failed")
    net.judge("A-1", Cause.FAILURE)
    effect = net.correct(rename, "A", "B")["effect"]
    assert (effect["before"]["failures"], effect["after"]["failures"]) == (2, 1)
    assert (net.minutes("B"), net.failures) == (21, 1)


def test_a_merge_fills_an_outage_with_the_time_under_a_mistyped_id():
    net = fed()
    for station, minutes in (("A", 10), ("a1", 120), ("A", 10)):
        net.feed(minutes, [station])
    assert net.failures == 1
    net.correct(rename, "a1", "A")
    net.feed(120, "A")
    assert (net.failures, net.minutes(), [spell.running for spell in net.spells]) == (0, 260, [True])


def test_imported_rows_follow_a_rename_and_two_serials_made_one():
    net = Network().start(serial="1")
    imported(net, [installed(-100, 0, "OLD", "I", there=True)], [failure(-50, station="OLD")])
    net.correct(rename, "old", "A")
    net.correct(same, "I", "1")
    assert ({(s.unit, s.station) for s in net.spells}, lives(net.spells)) == (
        {("GR50 1", "A")},
        [(0, 50, "failed"), (0, 50, "running")],
    )


@pytest.mark.parametrize(
    ("on", "cause", "minutes"), [(30, "maintenance", 30), (119, "unknown", 60), (121, "failure", 60)]
)
def test_retiring_on_a_past_date_ends_the_hours_and_the_silence_there(on, cause, minutes):
    net = Network(plan=QUICK).start()
    net.silence(3 * HOUR)
    net.correct(retire, "A", at(on), net.clock.now())
    net.silence(2 * HOUR)
    assert (net.causes, net.minutes(), net.state()) == ([cause], minutes, "retired")
    assert not any(spell.running for spell in net.spells)
    net.correct(undo, 1)
    assert (net.causes, net.minutes(), net.state()) == (["failure"], 60, "failed")


def test_a_past_winter_can_be_entered_afterwards():
    net = Network(plan=QUICK).start()
    net.silence(3 * HOUR)
    net.reboot()
    net.start()
    net.correct(retire, "A", at(61), net.clock.now())
    net.correct(resume, net.plan, "A", at(238), net.clock.now())
    assert (net.causes, net.minutes(), net.state()) == (["maintenance"], 121, "up")


def test_the_time_until_a_retirement_is_taken_back_never_runs_towards_a_failure():
    net = Network(plan=QUICK).start(uptime_s=None)
    net.correct(retire, "A", None, net.clock.now())
    net.run(3 * HOUR, uptime_s=None)
    net.correct(undo, 1)
    net.run(MINUTE, uptime_s=None)
    assert (net.causes, net.notices) == (["maintenance"], [])


def test_a_forgotten_station_leaves_no_trace_and_begins_afresh_if_it_is_heard():
    net = fed()
    net.feed(10, "X")
    net.silence(2 * HOUR)
    net.correct(forget, "x")
    assert (net.spells, verdicts.list_outages(net.db), lookups.count_for_review(net.db)) == ([], [], 0)
    assert (net.record.stations, table.station_named(net.db, "X")) == ({}, None)
    net.feed(5, "X")
    net.restart()
    assert (net.minutes("X"), net.causes) == (5, [])
    net.correct(undo, 1)
    assert (net.minutes("X"), net.gaps) == (15, [("failure", 10, 130)])


@pytest.mark.parametrize("sent_as", ["X", "x", "Y", "Z"])
def test_taking_that_back_joins_what_was_heard_meanwhile_under_any_of_its_former_ids(sent_as):
    net = fed()
    net.feed(10, "X")
    net.correct(rename, "X", "Y")
    net.correct(rename, "Y", "Z")
    net.correct(forget, "Z")
    net.feed(5, sent_as)
    net.correct(undo, 3)
    net.restart()
    net.feed(120, sent_as)
    assert (list(net.record.stations), net.minutes("Z"), net.failures) == (["Z"], 135, 0)


def test_and_they_stay_one_station_when_its_rename_is_taken_back_too():
    net = fed()
    net.feed(10, "X")
    net.correct(rename, "X", "Y")
    net.correct(forget, "Y")
    net.feed(5, "X")
    net.correct(undo, 2)
    net.correct(undo, 1)
    assert (list(net.record.stations), net.minutes("X")) == (["X"], 15)


def test_an_effect_leaves_in_the_hours_that_another_station_holds_of_the_same_unit():
    net = fed()
    net.feed(60, "XY", serial="1")
    effect = net.correct(retire, "X", at(30), net.clock.now())["effect"]
    assert (effect["before"]["hours"], effect["after"]["hours"]) == (1, 1)
    assert [(each["station"], each["after"]["hours"]) for each in effect["stations"]] == [("X", 0.5), ("Y", 1)]


def test_two_serials_made_one_were_no_swap_and_no_failure():
    net = Network(plan=QUICK).start(serial="18O1")
    net.silence(30 * MINUTE)
    net.start(serial="1801")
    before = spells(net)
    assert net.failures == 1
    effect = net.correct(same, "18o1", "1801")["effect"]
    assert effect["outages"] == [{"id": "A-1", "before": "failure", "after": "link"}]
    net.restart()
    assert spells(net) == [("GR50 1801", "A", 150, False)]
    net.correct(undo, 1)
    assert spells(net) == before


@pytest.mark.parametrize(
    ("which", "changes", "minutes"),
    [
        ("A/2", {"start": at(20)}, [20, 100]),
        ("2", {"start": at(90)}, [90, 30]),
        ("A/1", {"end": at(45)}, [45, 60]),
        ("A/1", {"start": at(15)}, [45, 60]),
        ("A/1", {"start": at(-600)}, [660, 60]),
    ],
)
def test_an_installations_dates_move_its_hours(which, changes, minutes):
    net = Network().start(serial="1").start(serial="2")
    net.correct(edit, which, changes, net.clock.now())
    assert [each[2] for each in sorted(spells(net))] == minutes


def test_a_failure_goes_with_the_unit_that_a_corrected_date_puts_there():
    net = Network().start(serial="1")
    net.run(MINUTE, serial="1", status="failed")
    net.run(10 * MINUTE, serial="1")
    net.start(serial="2")
    net.correct(edit, "A", {"start": at(30), "model": "NetR9"}, net.clock.now())
    assert [spell.unit for spell in net.spells if spell.failure] == ["NETR9 2"]
    assert [outage.id for outage in lookups.failures_of(net.db, "NetR9")] == ["A-1"]


def test_the_configs_date_overrides_a_correction_once_it_is_itself_corrected():
    net = Network(in_service_since=T0 - 9 * DAY).meet()
    net.correct(edit, "A", {"start": iso(T0 - 5 * DAY)}, T0)
    net.restart()
    assert net.hours() == 5 * 24
    net.replan(in_service_since=T0 - 2 * DAY)
    assert net.hours() == 2 * 24


@pytest.mark.parametrize(
    ("correction", "message"),
    [
        ((rename, "Bx", "C"), "did you mean 'B'"),
        ((rename, "A", "B"), "already called B"),
        ((rename, "B", "a\tb"), "printable"),
        ((retire, "B", "2030-01-01", T0), "in the future"),
        ((retire, "B", "last week", T0), "is not a date"),
        ((resume, Plan(), "B", None, T0), "was not retired"),
        ((same, "1", "1"), "two different"),
        ((same, "7", "1"), "no unit with the serial '7'"),
        ((edit, "B", {}, T0), "say what"),
        ((edit, "B/3", {"model": "X"}, T0), "no installation 3"),
        ((edit, "B/2", {"start": at(0)}, T0), "cannot start before"),
        ((edit, "B/1", {"end": at(61)}, T0 + DAY), "move that first"),
        ((edit, "B/1", {"end": at(-1)}, T0), "end before it starts"),
        ((edit, "B", {"end": at(70)}, T0 + DAY), "stations retire"),
        ((undo, 1), "take that back first"),
        ((undo, 9), "no correction 9"),
    ],
)
def test_a_correction_that_does_not_fit_is_refused_and_leaves_no_trace(correction, message):
    net = Network().start(serial="1").meet(serial="2")
    net.correct(rename, "A", "T")
    net.correct(rename, "T", "B")
    before = list(net.save().iterdump())
    with pytest.raises(InputError, match=message):
        net.correct(*correction)
    assert list(net.db.iterdump()) == before


def test_a_correction_that_breaks_off_half_way_leaves_no_trace(monkeypatch):
    net = Network(plan=QUICK).start()
    net.silence(2 * HOUR)
    before = list(net.save().iterdump())
    monkeypatch.setattr(record, "SAVE_VERDICT", "INSERT INTO nowhere VALUES (?)")
    with pytest.raises(Exception, match="no such table"):
        net.correct(retire, "A", at(60), net.clock.now())
    assert list(net.db.iterdump()) == before


@pytest.mark.parametrize("correction", [(same, "18O1", "1801"), (edit, "A", {"serial": "1801"}, T0)])
def test_a_corrected_serial_is_no_swap_when_a_source_or_the_config_takes_it_up(correction):
    net = Network().meet(serial="18O1")
    net.correct(*correction)
    for serial in ("1801", "18O1", "1801"):
        net.run(MINUTE, serial=serial)
    assert (spells(net), net.causes, net.notices) == ([("GR50 1801", "A", 3, False)], [], [])


@pytest.mark.parametrize(("uptime", "cause", "minutes"), [(None, "link", 240), (61, "failure", 120)])
def test_a_merge_lets_the_counter_speak_for_a_silence_that_ended_under_the_new_id(uptime, cause, minutes):
    net = Network("", plan=QUICK)
    net.booted = dict.fromkeys("AB", -10 * DAY)
    net.start("A", via=FEED, serial="1").silence(2 * HOUR)
    if uptime:
        net.reboot("B", uptime)
    net.start("B", via=FEED, serial="1")
    net.correct(rename, "A", "B")
    assert (net.causes, net.minutes("B")) == ([cause], minutes)
    net.correct(rejudge, net.plan, net.clock.now())
    assert net.causes == [cause]
