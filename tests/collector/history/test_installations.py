"""No hour counts twice, however the files overlap each other or the record. Times are in days from first contact."""

import pytest

from adapters.storage import record, verdicts
from collector.history.merge import merge
from collector.history.rows import Rows
from collector.history.spell_rows import all_spells
from collector.history.spells import station_hours
from collector.record.outage import Cause
from tests.support.history import NOTHING, alone, day, failure, imported, installed, lives, watched
from tests.support.network import DAY


def days_at(history):
    return {station: round(hours / 24, 1) for station, hours in station_hours(history).items()}


@pytest.mark.parametrize(
    ("rows", "days"),
    [
        ([installed(0, 100), installed(60, 130, "B")], {"A": 60, "B": 70}),
        ([installed(60, 70, "B"), installed(0, 100), installed(65, 90, "C")], {"A": 60, "B": 5, "C": 25}),
        ([installed(0, 100), installed(60, 130, "B", model="GR30")], {"A": 100, "B": 70}),
        ([installed(0, 100), installed(60, 130)], {"A": 130}),
        ([installed(0, 100), installed(60, 130, serial="2")], {"A": 170}),
        ([installed(0, 100), installed(60, 130, serial=None)], {"A": 130}),
        ([installed(0, 100), installed(60, 90, serial=None)], {"A": 100}),
        ([installed(0, 50), installed(50, 100, serial="2"), installed(10, 130, serial=None)], {"A": 130}),
        ([installed(50, 100), installed(0, 50, serial=None)], {"A": 100}),
        ([installed(0, 100), installed(60, 130, "B", serial=None)], {"A": 100, "B": 70}),
        ([installed(0, 10, "KYIV00UKR"), installed(10, 30, "kyiv")], {"KYIV00UKR": 30}),
        ([installed(0, 10, "KYIV"), installed(10, 30, "kyiv00ukr")], {"KYIV": 30}),
        ([installed(0, 10, "KYIV01UKR"), installed(10, 30, "KYIV")], {"KYIV01UKR": 10, "KYIV": 20}),
    ],
)
def test_a_unit_is_at_one_station_at_a_time_and_a_row_without_a_serial_only_fills_gaps(rows, days):
    assert days_at(merge(NOTHING, Rows(rows)).history) == days


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([installed(0, 100), installed(10, 98.1, failed=False)], [(100, "retired")]),
        ([installed(0, 100), installed(10, 98, failed=False)], [(100, "unexplained")]),
        ([installed(0, 100, failed=False), installed(10, 100)], [(100, "retired")]),
        ([installed(0, 100), installed(10, 120, there=True)], [(120, "running")]),
        ([installed(0, 100), installed(10, 120, failed=True)], [(120, "failed")]),
        ([installed(0, 100, failed=True), installed(100, 120)], [(20, "unexplained"), (100, "failed")]),
        ([installed(0, 100, there=True), installed(120, 130, "B")], [(110, "unexplained")]),
        (
            [installed(0, 100, serial=None), installed(100, 130, serial=None)],
            [(30, "unexplained"), (100, "unexplained")],
        ),
        ([installed(0, 100, there=True), installed(5, 130, serial=None, there=True)], [(130, "running")]),
        ([installed(0, 100, there=True), installed(5, 130, serial=None, there=True, model=None)], [(130, "running")]),
        (
            [installed(0, 100, there=True), installed(5, 130, serial=None, there=True, model="R50")],
            [(30, "running"), (100, "running")],
        ),
        ([installed(0, 100, there=True), installed(5, 130, serial=None)], [(30, "unexplained"), (100, "running")]),
        ([installed(0, 100), installed(5, 130, serial=None, there=True)], [(30, "running"), (100, "unexplained")]),
    ],
)
def test_rows_that_overlap_end_as_the_one_that_knows_most_says(rows, expected):
    assert [life[1:] for life in alone(*rows)] == expected


def test_a_unit_that_moves_to_another_group_takes_its_age_there():
    rows = Rows([installed(0, 100, group="coast"), installed(110, 130, "B", there=True, group="hills")])
    spells = all_spells(merge(NOTHING, rows).history)
    assert [(s.group, s.station, s.start, s.end) for s in spells] == [
        ("coast", "A", day(0), day(100)),
        ("hills", "B", day(110), day(130)),
    ]
    assert lives(spells) == [(0, 100, "retired"), (100, 120, "running")]


@pytest.mark.parametrize(
    ("row", "days"),
    [
        (installed(-10, 30, serial="2"), {"A": 15}),
        (installed(1, 30, serial="2"), {"A": 5}),
        (installed(-10, 30, "B"), {"A": 5, "B": 10}),
        (installed(2.9, 30, "B"), {"A": 5}),
        (installed(3, 30, "B"), {"A": 5, "B": 25}),  # moved, by a date that may be two days out
        (installed(10, 30, "B"), {"A": 5, "B": 20}),
    ],
)
def test_the_record_alone_speaks_for_a_station_and_a_unit_that_it_watched(row, days):
    assert days_at(merge(record.watched(watched(5).save()), Rows([row])).history) == days


def test_files_stop_at_first_contact_though_the_unit_was_swapped_since():
    net = watched()
    net.meet(serial="2").run(DAY, serial="2")
    spells = imported(net, [installed(-10, 30, serial="3")])
    assert [(s.unit, s.end) for s in spells] == [("GR50 3", day(0)), ("GR50 1", day(2)), ("GR50 2", day(3))]


@pytest.mark.parametrize(
    ("serial", "plan", "row", "age"),
    [
        ("x1", {}, installed(-100, 0, serial="X1", model=None), 102),
        (None, {}, installed(-100, 0), 102),
        (None, {}, installed(-100, -1), 12),  # another unit, so the counter gives this one's age
        (None, {}, installed(-100, 2, model="NetR9"), 12),
        ("1", {}, installed(-100, 2, serial="10"), 12),
        (None, {"in_service_since": day(-20)}, installed(-100, -30, there=True), 22),
        (None, {"in_service_since": day(-31)}, installed(-100, -30, there=True), 102),
        ("1", {"in_service_since": day(-100)}, installed(-200, -40, "B"), 202),
    ],
)
def test_the_watched_unit_is_the_imported_one_only_if_serial_model_and_dates_allow(serial, plan, row, age):
    net = watched(serial=serial, **plan)
    (running,) = [life for life in lives(imported(net, [row])) if life[2] == "running"]
    assert running[1] == age


def test_in_service_since_after_the_files_date_ages_the_unit_once():
    spells = imported(watched(in_service_since=day(-20)), [installed(-100, -30, there=True)])
    assert lives(spells) == [(0, 70, "retired"), (80, 102, "running")]


@pytest.mark.parametrize("since", [None, day(-200)])
def test_imported_hours_join_the_watched_stations_group_and_spelling(since):
    net = watched(group="hills", in_service_since=since)
    spells = imported(net, [installed(-100, -50, "a", "2", model="Leica gr50", group="coast")])
    assert {(s.unit, s.station, s.group) for s in spells} == {("GR50 1", "A", "hills"), ("GR50 2", "A", "hills")}


def test_a_logged_failure_after_the_files_date_shows_the_unit_in_service_until_then():
    spells = imported(watched(), [installed(-100, -50, there=True)], [failure(-20)])
    assert (0, 80, "failed") in lives(spells)


@pytest.mark.parametrize(("cause", "days"), [(Cause.LINK, 102), (Cause.BLIND, 102), (Cause.POWER, 87)])
def test_an_added_outage_takes_its_time_off_unless_the_receiver_worked_through_it(cause, days):
    net = watched(in_service_since=day(-100))
    for start, end in ((-30, -25), (-60, -50)):
        verdicts.add_outage(net.save(), "A", day(start), day(end), cause, "", day(2))
    assert lives(net.spells) == [(0, days, "running")]


@pytest.mark.parametrize(("time", "unit"), [(1, "GR50 1"), (3, "GR50 2")])
def test_an_added_failure_is_of_the_unit_that_was_there(time, unit):
    net = watched()
    net.meet(serial="2").run(2 * DAY, serial="2")
    verdicts.add_outage(net.save(), "A", day(time), day(time + 0.5), Cause.FAILURE, "", day(4))
    assert ([spell.unit for spell in net.spells if spell.failure], net.hours()) == ([unit], 84)


def test_an_open_outage_hides_no_later_hours_of_another_station():
    net = watched(stations="AB")
    net.meet("B").run(DAY, "B")
    net.silence(DAY / 2)
    net.meet("B")
    assert net.hours("B") == 36
