"""Which unit a logged failure belongs to, and how long it was down. Times are in days from first contact."""

import pytest

from adapters.storage import record
from collector.history.merge import merge
from collector.history.rows import Rows
from collector.history.spell_rows import all_spells
from tests.support.history import NOTHING, alone, day, failure, installed, lives, watched, with_a_failure
from tests.support.network import DAY

THERE = installed(0, 100, there=True)


@pytest.mark.parametrize(
    ("installation", "failures", "expected"),
    [
        (THERE, [failure(30), failure(30.9)], [(30, "failed"), (69.1, "running")]),
        (THERE, [failure(31), failure(30)], [(1, "failed"), (30, "failed"), (69, "running")]),
        (THERE, [failure(30, 50), failure(40, 45)], [(30, "failed"), (50, "running")]),
        (THERE, [failure(30, 20)], [(30, "failed"), (70, "running")]),
        (THERE, [failure(30, 200)], [(30, "failed")]),
        (THERE, [failure(90)], [(10, "running"), (90, "failed")]),
        (THERE, [failure(130)], [(130, "failed")]),
        (THERE, [failure(30, still_down=True), failure(50, still_down=True)], [(20, "failed"), (30, "failed")]),
        (
            THERE,
            [failure(9, 10), failure(30, 40), failure(60, 80)],
            [(9, "failed"), (20, "failed"), (20, "failed"), (20, "running")],
        ),
        (installed(0, 100), [failure(40)], [(40, "failed")]),
        (installed(0, 100), [failure(39)], [(39, "failed"), (61, "unexplained")]),
        (installed(0, 100), [failure(40, 50)], [(40, "failed"), (50, "unexplained")]),
        (installed(0, 100, failed=False), [failure(40)], [(40, "failed"), (60, "retired")]),
        (installed(0, 100, failed=True), [failure(39)], [(39, "failed"), (61, "failed")]),
        (installed(0, 100), [failure(102)], [(100, "failed")]),
        (installed(0, 100, failed=False), [failure(-2)], [(0, "failed"), (100, "retired")]),
    ],
)
def test_repair_is_at_once_unless_the_log_or_a_removal_within_60_days_says_not(installation, failures, expected):
    assert [life[1:] for life in alone(installation, failures=failures)] == expected


@pytest.mark.parametrize(
    ("logged", "unit"),
    [
        (failure(-2.1), None),
        (failure(101), "GR50 A1"),
        (failure(101.6), "GR50 B2"),
        (failure(100.5, serial="b2"), "GR50 B2"),
        (failure(150, station="a"), "GR50 B2"),
        (failure(150, serial="A1"), None),
        (failure(50, serial="0A1"), "GR50 A1"),
        (failure(50, station=None, serial="A1"), "GR50 A1"),
        (failure(150, station=None, serial="b2"), "GR50 B2"),
        (failure(50, station=None, serial="C3"), None),
        (failure(202.1), None),
    ],
)
def test_a_failure_goes_to_the_unit_that_was_there_within_two_days(logged, unit):
    merged = merge(NOTHING, Rows([installed(0, 100, serial="a1"), installed(100, 200, serial="B2")], [logged]))
    failed = [spell.unit for spell in all_spells(merged.history) if spell.failure]
    assert (failed, merged.unplaced) == (([unit], []) if unit else ([], [logged]))


def test_imported_failures_are_outages_in_order_with_names_of_their_own():
    failures = [failure(50, 55, confirmed=False), failure(10, 12), failure(70), failure(30, station="B")]
    outages = merge(NOTHING, Rows([THERE, installed(1, 100, "B", "2", there=True)], failures)).history.outages
    assert [(o.id, o.station, o.start, o.end, o.cause, o.confirmed, o.reason) for o in outages] == [
        ("A-i2.1", "A", day(10), day(12), "failure", True, "imported"),
        ("B-i1.1", "B", day(30), day(30), "failure", True, "imported"),
        ("A-i2.2", "A", day(50), day(55), "failure", False, "imported"),
        ("A-i2.3", "A", day(70), day(70), "failure", True, "imported"),
    ]


@pytest.mark.parametrize("named_by", [{}, {"station": None, "serial": "1"}])
@pytest.mark.parametrize(("time", "failures", "disputed"), [(-0.1, 2, 0), (0, 1, 0), (6, 1, 0), (6.1, 1, 1)])
def test_a_failure_within_two_days_of_a_recorded_one_is_that_one(named_by, time, failures, disputed):
    rows = Rows([installed(-50, 5, there=True)], [failure(time, **named_by)])
    merged = merge(record.watched(with_a_failure().save()), rows)  # it was down from day 2 to day 4
    assert (sum(bool(spell.failure) for spell in all_spells(merged.history)), len(merged.disputed)) == (
        failures,
        disputed,
    )


def test_any_later_failure_at_a_station_that_is_still_down_is_the_recorded_one():
    net = watched()
    net.silence(2 * DAY)
    merged = merge(record.watched(net.save()), Rows([], [failure(30)]))
    assert (merged.disputed, merged.unplaced, len(merged.history.outages)) == ([], [], 1)


@pytest.mark.parametrize(("removed", "ending"), [(-2, "retired"), (-2.1, "unexplained")])
def test_a_removal_within_two_days_of_a_failure_that_is_on_record_is_explained_by_it(removed, ending):
    rows = Rows([installed(-50, removed, serial="2")], [failure(0)])
    assert (0, 50 + removed, ending) in lives(all_spells(merge(record.watched(with_a_failure().save()), rows).history))


@pytest.mark.parametrize(("time", "disputed", "unplaced"), [(-1, 0, 1), (1, 1, 0), (7, 0, 0)])
def test_a_failure_logged_by_serial_is_looked_for_where_the_unit_then_was(time, disputed, unplaced):
    net = watched(serial="a1", stations="AB")
    net.meet(serial="2").run(DAY, serial="2")
    net.run(3 * DAY, "AB", serial=None)
    net.hear("B", serial="a1", status="failed")
    merged = merge(record.watched(net.save()), Rows([], [failure(time, station=None, serial="A1")]))
    assert (len(merged.disputed), len(merged.unplaced)) == (disputed, unplaced)
