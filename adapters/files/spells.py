"""Spell tables: a row for each run of a unit, with its age at the end and whether it failed."""

from dataclasses import replace
from pathlib import Path

from adapters.files.table import Hints, Layout, Table, read_table
from collector.history.rows import NO_GROUP, SpellRow
from estimator import Spell

_MAX_HOURS = 1e9

SPELLS = Layout(
    "a spell table",
    ("hours", "failed"),
    ("count", "entry_hours", "unit", "group", "confirmed", "retired", "unexplained", "station", "start", "end"),
    {
        "entry_hours": "entry, entry age, start hours, age at entry",
        "unit": "unit id, serial, serial number, serial no, s/n, receiver, id",
        "group": "model, receiver model, receiver type, група, группа, модель",
        "start": "",
        "end": "",
    },
)


def read_spells(path: Path, hints: Hints | None = None) -> dict[str, list[Spell]]:
    """The file's spells, by group."""
    groups: dict[str, list[Spell]] = {}
    for s in spells_in(read_table(path, SPELLS, hints=hints), 0):
        spell = Spell(s.hours, s.failed, s.count, s.entry_hours, s.unit, s.confirmed, s.retired, s.unexplained)
        groups.setdefault(s.group, []).append(spell)
    return groups


def spells_in(table: Table, told_at: float) -> list[SpellRow]:
    hours, failed = table.numbers("hours", least=0, most=_MAX_HOURS), table.flags("failed")
    entries = table.optional_numbers("entry_hours", least=0, most=_MAX_HOURS)
    counts = table.optional_numbers("count", least=1, most=1e9, whole=True)
    groups, units, stations = (table.optional_names(name) for name in ("group", "unit", "station"))
    confirmed, retired, unexplained = (table.optional_flags(name) for name in ("confirmed", "retired", "unexplained"))
    starts, ends = table.optional_moments("start"), table.optional_moments("end")
    spellings: dict[str, str] = {}
    spells = []
    running: dict[tuple[str, str], int] = {}
    for row in range(len(table)):
        entry, count, unit, group = entries[row] or 0.0, int(counts[row] or 1), units[row], groups[row] or NO_GROUP
        group = spellings.setdefault(group.upper(), group)
        if entry > hours[row]:
            raise table.error(row, "entry_hours", f"{entry:g} is more than its hours, {hours[row]:g}")
        spells.append(
            SpellRow(
                group, unit, hours[row], failed[row], count, entry, confirmed[row] is not False, bool(retired[row]),
                bool(unexplained[row]), stations[row], starts[row], ends[row], told_at,
            )
        )  # fmt: skip
        if unit and count == 1 and not (failed[row] or retired[row]):
            # One unit needs spares once, however many rows it has.
            if (earlier := running.get((group, unit))) is not None:
                spells[earlier] = replace(spells[earlier], retired=True)
            running[group, unit] = row
    return spells
