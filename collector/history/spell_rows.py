"""Rows of spell tables beside the record's own spells.

A row has no dates to compare, so where the record knows its unit, the record's hours are taken off the table's end.
"""

from collections import defaultdict
from dataclasses import replace

from collector.clock import HOUR
from collector.history.rows import NO_GROUP, SpellRow
from collector.history.spells import History, UnitSpell, spells
from collector.record.outage import Cause, Outage

UNDATED = 0.0
_SAME_HOURS = 0.01  # a smaller remainder comes from rounding, and is no spell
_SAME_MOMENT_S = 1.0  # an export rounds its times, so a failure may lie just after the end that it gives


def all_spells(history: History) -> list[UnitSpell]:
    """Return the history's spells and its spell rows. The latter may have a count, and no unit or dates."""
    recorded = spells(history)
    if not history.spell_rows or not recorded:
        return recorded or [as_spell(row) for row in history.spell_rows]
    serials = {each.unit: each.serial for each in history.installations}
    known: dict[tuple[str, str], list[UnitSpell]] = defaultdict(list)
    for spell in recorded:
        for name in {spell.unit, serials[spell.unit], spell.station}:
            for group in {spell.group.upper(), NO_GROUP.upper()} if name else ():
                known[group, str(name).upper()].append(spell)
    tables: dict[tuple[str, str], list[UnitSpell]] = defaultdict(list)
    told: dict[tuple[str, str], float] = {}
    for row in history.spell_rows:
        key = row.group.upper(), (row.unit or "").upper()
        tables[key].append(as_spell(row))
        told[key] = max(told.get(key, 0.0), row.end or row.told_at)
    # If one unit was imported under two names, the later table stands.
    overlapping = {id(known[key][0]): key for key in tables if key in known}
    found = [spell for key, rows in tables.items() if key not in known for spell in rows]
    for key in overlapping.values():
        found += _before_the_record(tables[key], sorted(known[key], key=lambda spell: spell.start), told[key])
    return found + recorded


def as_spell(row: SpellRow) -> UnitSpell:
    station, end = row.station or "", row.end or UNDATED
    failure = None
    if row.failed:
        verdict = Cause.FAILURE if row.confirmed else None
        failure = Outage("", station, end, end, automatic_cause=Cause.FAILURE, operator_cause=verdict)
    return UnitSpell(
        row.unit or "", row.group, station, row.start or UNDATED, end, row.entry_hours, row.hours,
        failure, row.retired, row.unexplained, row.count,
    )  # fmt: skip


def _before_the_record(rows: list[UnitSpell], recorded: list[UnitSpell], told_at: float) -> list[UnitSpell]:
    """Return the part of one unit's rows that lies before its recorded spells, and age those to match."""
    rows.sort(key=lambda row: row.end)
    hours = sum(min(each.hours - each.entry_hours, max(0.0, told_at - each.start) / HOUR) for each in recorded)
    failures = sum(each.failure.start <= told_at + _SAME_MOMENT_S for each in recorded if each.failure)
    while rows and (failures or not rows[-1].failure):
        last = rows.pop()
        failures -= last.failure is not None
        hours -= last.hours - last.entry_hours
        if hours < -_SAME_HOURS:
            rows.append(replace(last, hours=last.entry_hours - hours, failure=None))
            break
    first = recorded[0]
    if rows and not rows[-1].failure:
        older = max(0.0, rows[-1].hours - first.entry_hours)
        for spell in (spell for spell in recorded if spell.unit == first.unit):
            spell.entry_hours, spell.hours = spell.entry_hours + older, spell.hours + older
            if spell.failure:
                break
    return [
        replace(row, unit=first.unit, group=first.group, retired=not row.failure, unexplained=False) for row in rows
    ]
