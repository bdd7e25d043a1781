"""Importing again, and spell tables beside the record. Times are in days from first contact."""

import pytest

from collector.history.rows import Conflict, Rows, SpellRow, absorb
from collector.history.spell_rows import all_spells
from collector.history.spells import History, UnitSpell
from tests.support.history import day, failure, imported, installed, lives, watched, with_a_failure
from tests.support.network import DAY


@pytest.mark.parametrize(
    ("old", "new", "kept", "counted_as"),
    [
        (installed(0, 50, there=True), installed(0, 99, there=True), "new", "updated"),
        (installed(0, 50, there=True), installed(0, 100, there=True), "old", "known"),  # undated, so read as of now
        (installed(0, 50, there=True), installed(0, 40, there=True), "old", "known"),
        (installed(0, 50), installed(0, 70, there=True), "old", "known"),
        (installed(0, 50, failed=True, group="hills"), installed(0, 50), "old", "known"),
        (installed(0, 50, serial=None), installed(0, 50, serial=None, model=None), "old", "known"),
        (installed(0, 50, failed=True, group="hills"), installed(0, 45, failed=False, group="coast"), "new", "updated"),
        (installed(0, 50, serial=None), installed(0, 50, "a", serial=None, model="GR30"), "new", "updated"),
        (installed(0, 50), installed(1, 50), "both", "added"),
        (installed(0, 50), installed(0, 50, serial="2"), "both", "added"),
        (installed(0, 50), installed(0, 50, "B"), "both", "added"),
    ],
)
def test_a_newer_row_fills_in_and_never_forgets(old, new, kept, counted_as):
    rows, tally = absorb(Rows([old]), Rows([new]), day(100))
    assert rows.installations == {"old": [old], "new": [new], "both": [old, new]}[kept]
    assert tally == {"added": 0, "updated": 0, "known": 0} | {counted_as: 1}


def test_failures_are_updated_one_by_one_and_spells_unit_by_unit():
    def rows(unit, *hours):
        return [SpellRow("X", unit, each, True) for each in hours]

    old = Rows([], [failure(1), failure(2)], rows("same", 1, 2) + rows("changed", 3))
    new = Rows([], [failure(2, 3), failure(4)], rows("same", 2, 1) + rows("changed", 3, 4) + rows(None, 5, 6, 7))
    assert absorb(old, new, day(9)) == (
        Rows(
            [],
            [failure(1), failure(2, 3), failure(4)],
            rows("same", 1, 2) + rows("changed", 3, 4) + rows(None, 5, 6, 7),
        ),
        {"added": 4, "updated": 3, "known": 2},
    )
    with pytest.raises(Conflict, match="already imported for the group 'X'"):
        absorb(new, Rows(spells=rows(None, 5)), day(9))


def test_a_spell_table_alone_is_taken_as_it_stands():
    rows = [
        SpellRow("X", "u", 90, False, 3, 10, retired=True, unexplained=True, station="A", start=day(1), end=day(2)),
        SpellRow("X", None, 50, False),
    ]
    assert all_spells(History([], [], [], rows)) == [
        UnitSpell("u", "X", "A", day(1), day(2), 10, 90, None, retired=True, unexplained=True, count=3),
        UnitSpell("", "X", "", 0, 0, 0, 50),
    ]


@pytest.mark.parametrize("confirmed", [True, False])
def test_a_failed_row_is_a_failure_at_its_end(confirmed):
    row = SpellRow("X", "u", 90, True, confirmed=confirmed, station="A", end=day(2))
    (found,) = [spell.failure for spell in all_spells(History([], [], [], [row]))]
    assert (found.station, found.start, found.end) == ("A", day(2), day(2))
    assert (found.cause, found.confirmed) == ("failure", confirmed)


def row(days, failed=False, unit="1", group="GR50", entry=0, told=2, **more):
    return SpellRow(group, unit, days * 24, failed, entry_hours=entry * 24, told_at=day(told), **more)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([row(100)], [(0, 98, "retired"), (98, 100, "running")]),
        ([row(100, group="all", unit="a")], [(0, 98, "retired"), (98, 100, "running")]),
        ([row(100, entry=40, unexplained=True)], [(40, 98, "retired"), (98, 100, "running")]),
        ([row(100, told=1)], [(0, 99, "retired"), (99, 101, "running")]),
        ([row(100, told=9, end=day(1))], [(0, 99, "retired"), (99, 101, "running")]),
        ([row(100, told=-5)], [(0, 100, "retired"), (100, 102, "running")]),
        ([row(5)], [(0, 3, "retired"), (10, 12, "running")]),
        ([row(2.0001)], [(10, 12, "running")]),
        (
            [row(50, end=day(2)), row(70, True, end=day(-60))],
            [(0, 48, "retired"), (0, 70, "failed"), (48, 50, "running")],
        ),
        ([row(70, True)], [(0, 70, "failed"), (10, 12, "running")]),
        ([row(50, unit="A"), row(100)], [(0, 98, "retired"), (98, 100, "running")]),
        ([row(100, unit="2")], [(0, 100, "running"), (10, 12, "running")]),
        ([row(100, unit=None)], [(0, 100, "running"), (10, 12, "running")]),
        ([row(100, group="NetR9")], [(0, 100, "running"), (10, 12, "running")]),
    ],
)
def test_the_two_watched_days_come_off_the_end_of_their_units_table(rows, expected):
    spells = imported(watched(), spells=rows)  # its counter read 10 days at first contact
    assert lives(spells) == expected
    assert {spell.group for spell in spells} <= {"GR50", "NetR9"}


@pytest.mark.parametrize(("told", "failures"), [(1.9, 2), (2 - 0.5 / DAY, 1), (2, 1)])
def test_a_tables_last_failure_is_the_recorded_one_unless_the_table_is_older(told, failures):
    spells = imported(with_a_failure(), spells=[row(52, True, told=told)])
    assert sum(bool(spell.failure) for spell in spells) == failures


def test_each_units_table_is_matched_beside_rows_of_others():
    net = watched()
    net.meet(serial="2").run(DAY, serial="2")
    rows = [row(100, told=3), row(50, unit="2", told=3), row(7, unit="3")]
    assert [life[:2] for life in lives(imported(net, [installed(-9, -1, "B", "4")], spells=rows))] == [
        (0, 7), (0, 8), (0, 49), (0, 98), (49, 50), (98, 100),
    ]  # fmt: skip
