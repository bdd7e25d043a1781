"""Imported history beside the record's own. Times are in days from first contact."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.storage import imports, record, verdicts
from collector.history.merge import merge
from collector.history.rows import Conflict, Rows, SpellRow, absorb
from collector.history.spell_rows import all_spells
from collector.record.outage import Cause
from tests.support.history import NOTHING, alone, day, failure, imported, installed, lives, watched, with_a_failure
from tests.support.network import DAY, HOUR


def test_a_moved_unit_keeps_its_age_and_only_its_last_removal_is_in_doubt():
    assert alone(installed(0, 100), installed(150, 170, "B")) == [(0, 120, "unexplained")]
    assert alone(installed(0, 100), installed(150, 170, "B", there=True)) == [(0, 120, "running")]
    assert alone(installed(0, 100, failed=False)) == [(0, 100, "retired")]


def test_a_repaired_unit_starts_again():
    assert alone(installed(0, 100, failed=True), installed(150, 170, "B", there=True)) == [
        (0, 20, "running"),
        (0, 100, "failed"),
    ]
    assert alone(installed(0, 100, there=True), failures=[failure(30, 40)]) == [(0, 30, "failed"), (0, 60, "running")]
    assert alone(installed(0, 100, there=True), failures=[failure(30, still_down=True)]) == [(0, 30, "failed")]


@pytest.mark.parametrize("reason", [True, None])
def test_a_logged_failure_and_the_removal_that_followed_are_one(reason):
    assert alone(installed(0, 100, failed=reason), failures=[failure(90), failure(90.5, serial="1")]) == [
        (0, 90, "failed")
    ]


def test_a_failure_on_the_day_of_a_swap_is_the_old_units():
    installations = installed(0, 100), installed(100, 130, serial="2", there=True)
    assert alone(*installations, failures=[failure(100.5)]) == [(0, 30, "running"), (0, 100, "failed")]


def test_two_files_that_tell_of_one_installation_count_it_once():
    log = installed(0, 40, "KYIV00UKR"), installed(40, 100, "KYIV00UKR")
    assert alone(*log, installed(0.2, 100, "kyiv", failed=False, model="gr50")) == [(0, 100, "retired")]
    assert alone(installed(0, 100, there=True), installed(5, 100, serial=None, there=True)) == [(0, 100, "running")]


def test_a_unit_is_never_at_two_stations_at_once():
    assert alone(installed(0, 100, there=True), installed(60, 100, "B", there=True)) == [(0, 100, "running")]


def test_a_failure_with_no_hours_behind_it_is_not_placed():
    assert merge(NOTHING, Rows([installed(0, 100)], [failure(200), failure(50, station="B")])).unplaced == [
        failure(200),
        failure(50, station="B"),
    ]


@pytest.mark.parametrize(
    ("serial", "told"),
    [("1", {}), (None, {}), ("1", {"serial": None}), ("001", {"model": "LEICA GR50", "station": "a"})],
)
def test_an_imported_unit_keeps_its_age_when_refwatch_meets_it(serial, told):
    spells = imported(watched(serial=serial), [installed(-100, 2, there=True, **told)])
    assert lives(spells) == [(0, 102, "running")]
    assert spells[0].group == "GR50"


def test_time_that_no_file_covers_ages_the_unit_and_adds_no_hours():
    spells = imported(watched(), [installed(-100, -30, there=True)])
    assert lives(spells) == [(0, 70, "retired"), (100, 102, "running")]
    assert len({spell.unit for spell in spells}) == 1


def test_a_unit_from_the_store_keeps_its_age_and_the_one_that_it_replaced_is_in_doubt():
    spells = imported(watched(), [installed(-300, -200, "B"), installed(-50, -10, serial="2", there=True)])
    assert lives(spells) == [(0, 40, "unexplained"), (0, 102, "running")]


def test_an_import_of_what_refwatch_saw_changes_nothing():
    net = with_a_failure(in_service_since=day(-100))
    before = lives(net.spells)
    assert before == [(0, 1, "running"), (0, 102, "failed")]
    installations = [installed(-100, 3, failed=True), installed(4, 5, there=True)]
    assert lives(imported(net, installations, [failure(2, 4), failure(3, station=None, serial="1")])) == before
    assert net.hours() == pytest.approx(103 * 24, abs=0.1)


def test_a_failure_that_refwatch_would_have_seen_is_disputed_and_not_counted():
    net = watched()
    assert lives(imported(net, [installed(-10, 2, there=True)], [failure(1)])) == [(0, 12, "running")]
    assert merge(record.watched(net.db), imports.load(net.db)).disputed == [failure(1)]


def test_files_refine_in_service_since_and_never_add_to_it():
    net = watched(in_service_since=day(-100))
    assert lives(imported(net, failures=[failure(-60, -50)])) == [(0, 40, "failed"), (0, 52, "running")]
    assert lives(imported(net, [installed(-200, -70, serial="2", failed=False)])) == [
        (0, 72, "running"),
        (0, 130, "retired"),
    ]


def test_a_failure_added_by_hand_and_imported_too_counts_once():
    net = watched()
    imported(net, [installed(-100, 2, there=True)])
    verdicts.add_outage(net.db, "A", day(-60), day(-50), Cause.FAILURE, "", day(2))
    assert lives(imported(net, [installed(-100, 2, there=True)], [failure(-59)])) == [
        (0, 40, "failed"),
        (0, 52, "running"),
    ]


@pytest.mark.parametrize("unit", ["1", "GR50 1", "A"])
def test_a_spell_table_gives_its_unit_an_age_without_doubling_the_watched_hours(unit):
    def row(days, failed):
        return SpellRow("GR50", unit, days * 24, failed, told_at=day(5))

    spells = imported(with_a_failure(), spells=[row(300, True), row(52, True), row(1, False)])
    assert lives(spells) == [(0, 1, "running"), (0, 50, "retired"), (0, 300, "failed"), (50, 52, "failed")]
    assert len({spell.unit for spell in spells}) == 1


def test_a_newer_file_updates_and_the_same_one_changes_nothing():
    old = Rows([installed(0, 100, there=True)], [failure(30)], [SpellRow("X", None, 5, False)])
    again = Rows([installed(0, 110, there=True)], old.failures, old.spells)
    assert absorb(old, again, day(110)) == (old, {"added": 0, "updated": 0, "known": 3})
    closed, tally = absorb(old, Rows([installed(0, 105, failed=True)]), day(110))
    assert (closed.installations, tally["updated"]) == ([installed(0, 105, failed=True)], 1)
    assert absorb(closed, again, day(110))[0] == closed
    with pytest.raises(Conflict, match="--replace"):
        absorb(old, Rows(spells=[SpellRow("X", None, 6, False)]), day(110))


STAY = st.builds(
    lambda start, length, station, serial, ending: installed(
        start, start + length, station, serial, there=ending == "there", failed=None if ending == "there" else ending
    ),
    st.integers(0, 12).map(lambda n: 10 * n),
    st.sampled_from([0, 1, 10, 50]),
    st.sampled_from("AB"),
    st.sampled_from(["1", "2"]),
    st.sampled_from([True, False, None, "there"]),
)


@settings(max_examples=200)
@given(st.lists(STAY, min_size=1, max_size=6))
def test_no_tangle_of_rows_gives_a_unit_more_time_or_failures_than_they_tell_of(installations):
    spells = all_spells(merge(NOTHING, Rows(installations)).history)
    for serial in "12":
        own = [each for each in installations if each.serial == serial]
        days = {n for each in own for n in range(int(each.start // DAY), int(each.end // DAY))}
        found = [spell for spell in spells if spell.unit == f"GR50 {serial}"]
        assert sum(spell.hours - spell.entry_hours for spell in found) * HOUR <= len(days) * DAY + 1
        assert sum(spell.failure is not None for spell in found) <= sum(bool(each.failed) for each in own)
        assert sum(not (spell.failure or spell.retired) for spell in found) <= 1
    assert lives(all_spells(merge(NOTHING, Rows(installations + installations)).history)) == lives(spells)
