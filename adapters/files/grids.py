"""From a CSV or TSV file or a workbook to numbered rows of cells."""

import csv
import re
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from adapters.errors import InputError
from adapters.files.hints import Hints
from adapters.files.text import read_bytes, text_of
from adapters.files.workbooks import Values, is_workbook, sheets_of

MAX_BYTES = 64 * 2**20
MAX_ROWS = 1_000_000
_MAX_COLUMNS = 256  # of a workbook, where a stray format can stretch every row to 16,384 cells
_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)

Cell = str | float | datetime
Row = tuple[int, list[Cell]]


class Grid(NamedTuple):
    """One way to read the file: a sheet, or the text split at one separator."""

    rows: Iterator[Row]
    separator: str | None = None
    sheet: str | None = None


def grids(path: Path, hints: Hints) -> list[Grid]:
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(data):
        return _sheets(path, sheets_of(path, data, MAX_BYTES), hints.sheet)
    text = text_of(path, data, hints.encoding)
    if text.count("\n") > MAX_ROWS + 100:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows")
    separators = hints.separator or _SEPARATORS
    if declared := _DECLARED.match(text):
        separators = hints.separator or declared[1]
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    return [Grid(_split(path, text, separator), separator) for separator in separators]


def _split(path: Path, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # An open quote swallows the rows below it, up to the end of the file.
            if cells and cells[-1].endswith("\n\0"):
                raise csv.Error("a quote is never closed")
            if cells != ["\0"]:
                yield line, [_clean(cell) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}") from None


def _lines(text: str) -> Iterator[str]:
    for match in re.finditer(r"[^\n]*\n|[^\n]+", text):
        yield match[0] if match[0].endswith("\n") else match[0] + "\n"
    yield "\0"


def _clean(text: str) -> str:
    text = text.strip().strip("\ufeff\u200b")
    if text[:1] not in "='":
        return text
    # Both spellings keep a spreadsheet from taking text for a number or a formula.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text.startswith("'") else text


def _sheets(path: Path, sheets: dict[str, Values], wanted: str | None) -> list[Grid]:
    chosen = [name for name in sheets if wanted is None or name.casefold() == wanted.casefold()]
    if not chosen:
        raise InputError(f"{path} has no sheet '{wanted}'; it has: {', '.join(sheets)}")
    return [Grid(_cells(path, sheets[name]), sheet=name) for name in chosen]


def _cells(path: Path, rows: Values) -> Iterator[Row]:
    try:
        for line, values in enumerate(rows, 1):
            if line > 2**20:  # more than a sheet can hold
                raise ValueError
            yield line, [_cell(value) for value in values[:_MAX_COLUMNS]]
    except Exception:
        raise InputError(f"{path} is a damaged workbook; save it again as .xlsx or CSV") from None


def _cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value) if isinstance(value, int) else value
    return value.isoformat() if isinstance(value, date) else "" if value is None else _clean(str(value))
