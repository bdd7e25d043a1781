"""Spell files: a row for each run of a unit, with its age at the end and whether it failed."""

import csv
import io
import re
from collections import defaultdict
from pathlib import Path

from adapters.errors import InputError
from adapters.files.text import read_text
from estimator import Spell

MAX_BYTES = 64 * 2**20
_REQUIRED = ("hours", "failed")
_HEADER_WITHIN = 20
_FAILED = dict.fromkeys(("1", "1.0", "1,0", "true", "yes", "y"), True) | dict.fromkeys(
    ("0", "0.0", "0,0", "false", "no", "n"), False
)


def read_spells(path: Path) -> dict[str, list[Spell]]:
    """The file's spells, by group."""
    lines = read_text(path, MAX_BYTES).split("\n")
    start, separator, header = _find_header(path, lines)
    rows = csv.reader(io.StringIO("\n".join(lines[start + 1 :])), delimiter=separator)
    groups: dict[str, list[Spell]] = defaultdict(list)
    try:
        for row in rows:
            if any(cell.strip() for cell in row[len(header) :]):
                raise ValueError("it has more cells than the header")
            cells = {name: cell.strip() for name, cell in zip(header, row, strict=False)}
            if any(cells.values()):
                groups[cells.get("group") or "all"].append(_spell(cells))
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}, line {start + 1 + rows.line_num}: {error}") from None
    if not groups:
        raise InputError(f"{path} has no rows below its header")
    return groups


def _find_header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in ",;\t|":
            header = [re.sub(r"[\s-]+", "_", cell.strip(' "\xa0').lower()) for cell in line.split(separator)]
            if all(name in header for name in _REQUIRED):
                return number, separator, header
    raise InputError(f"{path} has no header with the columns `hours` and `failed`")


def _spell(cells: dict[str, str]) -> Spell:
    failed = _FAILED.get(cells.get("failed", "").lower())
    if failed is None:
        raise ValueError(f"column `failed`: {cells.get('failed', '')!r} is not 0, 1, yes or no")
    count = _number(cells, "count", "1")
    if count % 1:
        raise ValueError(f"column `count`: {count:g} is not a whole number")
    hours, entry_hours = _number(cells, "hours", ""), _number(cells, "entry_hours", "0")
    return Spell(hours, failed, int(count), entry_hours, cells.get("unit") or None)


def _number(cells: dict[str, str], column: str, default: str) -> float:
    text = re.sub(r"[\s']", "", cells.get(column) or default)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"column `{column}`: the comma in {text!r} could mark thousands or decimals")
    if not re.fullmatch(r"\d{1,12}([.,]\d*)?([eE][-+]?\d{1,2})?", text):
        raise ValueError(f"column `{column}`: {cells.get(column, '')!r} is not a number of zero or more")
    return float(text.replace(",", "."))
