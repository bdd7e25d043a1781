"""The tables that `refwatch analyze` reads."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from adapters.errors import InputError
from adapters.files.spells import read_spells
from adapters.files.table import Hints, Layout, Table, read_table
from estimator import Spell
from estimator.arrays import Floats
from estimator.warning.series import tidy

MAX_FAILURES = 20_000
_FIRST_DATE = 25_569  # the least number that spells a date: 1970 in a spreadsheet

_GAPS = Layout("a list of hours between failures", ("hours",), ("failed",), {"hours": "gap, gap hours, hrs, h"})
_SERIES = Layout(
    "a series",
    ("time", "value"),
    ("station",),
    {"value": "reading, measurement, voltage, voltage v, temperature, temperature c, значення, значение"},
)
_INSPECTIONS = Layout("a list of inspections", ("hours", "failed"), ("count", "entry_hours"))


class Series(NamedTuple):
    hours: Floats
    values: Floats
    dated: bool  # whether the hours count from 1970


def read_gaps(path: Path, hints: Hints) -> list[float]:
    """Return the hours between failures. The first row has no gap before it, and so may be blank."""
    table = read_table(path, _GAPS, hints=hints)
    if len(table) > MAX_FAILURES:
        raise InputError(f"{path} has more than the limit of {MAX_FAILURES:,} failures")
    if table.has("failed") and not all(flags := table.flags("failed")):
        raise table.error(flags.index(False), "failed", "each row must be a failure, with the hours since the last one")
    gaps = table.optional_numbers("hours", least=0, most=1e12)
    first = int(gaps[0] is None)
    return table.filled("hours", [0.0] * first + gaps[first:])[first:]


def read_series(path: Path, hints: Hints) -> Series:
    table = read_table(path, _SERIES, hints=hints)
    if len(set(table.optional_texts("station")) - {None}) > 1:
        raise InputError(f"{path} holds several stations; give one station's readings")
    values = [float("nan") if v is None else v for v in table.optional_numbers("value", least=-1e12, most=1e12)]
    plain = _plain_hours(table)
    return Series(*tidy(plain or [moment / 3600 for moment in table.moments("time")], values), dated=not plain)


def _plain_hours(table: Table) -> list[float] | None:
    with suppress(InputError):
        if min(hours := table.numbers("time", least=-1e7, most=1e7)) < _FIRST_DATE:
            return hours
    return None


def read_inspections(path: Path, hints: Hints) -> tuple[list[float], list[float]]:
    table = read_table(path, _INSPECTIONS, hints=hints)
    if table.has("count") or table.has("entry_hours"):
        raise InputError(f"{path} looks like a spell file; leave out --units to read it as one")
    return table.numbers("hours", least=0, most=1e8), table.numbers("failed", least=0, most=1e9, whole=True)


def read_fleet(path: Path, hints: Hints) -> list[Spell]:
    if any(read_table(path, _INSPECTIONS, hints=hints).parsed("failed", _above_one)):
        raise InputError(f"{path} counts failures at inspections; give the size of the batch with --units")
    groups = read_spells(path, hints)
    if len(groups) > 1:
        raise InputError(f"{path} holds several groups ({', '.join(list(groups)[:10])}); give one group's spells")
    return [spell for spells in groups.values() for spell in spells]


def _above_one(cell: object) -> bool:
    return str(cell).removesuffix(".0").isdecimal() and float(str(cell)) > 1
