"""An operator's files as they would have read on a past date."""

from dataclasses import replace

from adapters.errors import InputError
from adapters.files.found import Found
from collector.clock import HOUR
from collector.history.rows import SpellRow, rows_as_of
from collector.history.spells import UnitSpell
from refwatch.history.imports import spells_in_files


def require_dates(found: Found) -> None:
    if undated := sum(row.start is None or row.end is None for row in found.rows.spells):
        raise InputError(
            f"a back-test needs dates, and {undated:,} of the {len(found.rows.spells):,} spells lack a `start` or an "
            "`end`; for a unit that still runs, `end` is the day on which its hours were read"
        )


def spells_as_of(found: Found, moment: float) -> list[UnitSpell]:
    """Return the spells that the files would have given at this moment. Every spell row must have its dates."""
    spells = [_cut(row, moment) for row in found.rows.spells if (row.start or 0) < moment]
    rows = replace(rows_as_of(found.rows, moment), spells=spells)
    return spells_in_files(replace(found, rows=rows), moment, moment)


def _cut(row: SpellRow, moment: float) -> SpellRow:
    if (row.end or 0) <= moment:
        return replace(row, retired=not row.failed)
    # Its final hours would tell of later spells in the store, so it is taken to have run all the time.
    hours = row.entry_hours + (moment - (row.start or 0)) / HOUR
    return replace(row, hours=hours, end=moment, failed=False, confirmed=True, retired=False, unexplained=False)
