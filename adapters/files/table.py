"""The one reader of tables. A command says which columns it wants, and gets them typed.

table = read_table(path, Layout("a series", ("time", "value")), hints=hints)
times, values = table.moments("time"), table.optional_numbers("value")
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path
from typing import TypeVar

from adapters.errors import InputError
from adapters.files.dates import NEVER, day_comes_first, parse_date
from adapters.files.grids import Cell, Grid, Row, grids
from adapters.files.headers import Layout, locate, no_header
from adapters.files.hints import Hints
from adapters.files.text import NoRows, NoTable
from adapters.numbers import decimal_mark, parse_number

__all__ = ["Hints", "Layout", "Table", "read_table"]

T = TypeVar("T")

_HEADER_WITHIN = 50
_LONGEST_NAME = 160
_REMEMBERED = 2**15  # a long column repeats its dates and names
_HOURS = re.compile(r"\s?(h|hrs?|hours)$")
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_TOTAL = {"total", "totals", "grand total", "summe", "разом", "всього", "итого", "всего"}
_BLANK = {"", "-", "--", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none", "\\n"}
_YES = "1 1.0 1,0 1.00 true t yes y x ✓ failed failure fail ja wahr oui vrai si sí так да истина істина"
_NO = "0 0.0 0,0 0.00 false no n censored suspended running working ok s nein falsch non faux ні нет ложь хибність"
# "F" is false in one tradition and failed in another, so it is neither.
FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


@dataclass(frozen=True)
class Table:
    """Each method gives one value for each row, or raises an InputError that names the line and the column."""

    path: Path
    layout: Layout
    lines: list[int]
    columns: Mapping[str, Sequence[Cell]]
    headings: Mapping[str, str]
    separator: str | None
    hints: Hints
    ignored: list[str]  # the other headings

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, name: str) -> bool:
        return name in self.columns

    def error(self, row: int, name: str, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}, column `{self.headings.get(name, name)}`: {problem}")

    def cells(self, name: str) -> Sequence[Cell]:
        return self.columns.get(name) or [""] * len(self)

    def parsed(self, name: str, parse: Callable[[Cell], T]) -> list[T | None]:
        """None for a blank cell or an absent column. `parse` raises ValueError."""
        if not self.has(name):
            return [None] * len(self)

        @lru_cache(maxsize=_REMEMBERED)
        def value_of(cell: Cell) -> T | None:
            return None if isinstance(cell, str) and cell.lower() in _BLANK else parse(cell)

        values: list[T | None] = []
        try:
            for cell in self.cells(name):
                values.append(value_of(cell))
        except ValueError as error:
            raise self.error(len(values), name, str(error)) from None
        return values

    def filled(self, name: str, values: Sequence[T | None]) -> list[T]:
        if None in values:
            raise self.error(values.index(None), name, "it has no value")
        return [value for value in values if value is not None]

    def optional_texts(self, name: str) -> list[str | None]:
        return self.parsed(name, text_in)

    def texts(self, name: str) -> list[str]:
        return self.filled(name, self.optional_texts(name))

    def optional_names(self, name: str) -> list[str | None]:
        """Short texts that identify something. A station may well be called NONE."""
        names = [text_in(cell) or None for cell in self.cells(name)] if name == "station" else self.optional_texts(name)
        for row, text in enumerate(names):
            if text and (len(text) > _LONGEST_NAME or not text.isprintable()):
                raise self.error(row, name, f"{text[:40]!r} is not up to {_LONGEST_NAME} printable characters")
        return names

    def number_in(self, name: str, cell: Cell) -> float:
        if isinstance(cell, float):
            return cell
        text = _plain(str(cell))
        if name.endswith("hours") and text[-1:].isalpha():
            text = _HOURS.sub("", text)
        # Only a file that is separated by commas is sure to come from a land of decimal points.
        return parse_number(text, self._decimals[name] or ("." if self.separator == "," and "," not in text else None))

    def optional_numbers(
        self, name: str, *, least: float = -1e300, most: float = 1e300, whole: bool = False
    ) -> list[float | None]:
        def parse(cell: Cell) -> float:
            value = self.number_in(name, cell)
            if not least <= value <= most:
                raise ValueError(f"{value:g} is {f'less than {least:g}' if value < least else f'more than {most:g}'}")
            if whole and value % 1:
                raise ValueError(f"{value:g} is not a whole number")
            return value

        return self.parsed(name, parse)

    def numbers(self, name: str, *, least: float = -1e300, most: float = 1e300, whole: bool = False) -> list[float]:
        return self.filled(name, self.optional_numbers(name, least=least, most=most, whole=whole))

    def moment_in(self, cell: Cell) -> float | None:
        """Seconds since 1970. A date such as 9999-01-01 means "not yet", and gives None."""
        moment = parse_date(cell, self._day_first)
        return None if moment == NEVER else moment

    def optional_moments(self, name: str) -> list[float | None]:
        return self.parsed(name, self.moment_in)

    def moments(self, name: str) -> list[float]:
        return self.filled(name, self.optional_moments(name))

    def optional_flags(self, name: str) -> list[bool | None]:
        return self.parsed(name, _flag)

    def flags(self, name: str) -> list[bool]:
        return self.filled(name, self.optional_flags(name))

    def _strings(self, *names: str) -> Iterator[str]:
        return (cell for name in names for cell in self.columns.get(name, ()) if isinstance(cell, str))

    @cached_property
    def _decimals(self) -> dict[str, str | None]:
        """Each column's decimal mark, or failing that another column's."""
        own = {name: self.hints.decimal or decimal_mark(self._strings(name)) for name in self._figures}
        any_mark = self.hints.decimal or next(filter(None, own.values()), None)
        return {name: own.get(name) or any_mark for name in self.columns}

    @property
    def _figures(self) -> list[str]:
        return [name for name in self.columns if name not in self.layout.labels]

    @cached_property
    def _day_first(self) -> bool | None:
        if self.hints.day_first is not None:
            return self.hints.day_first
        return day_comes_first(self._strings(*self._figures))


def text_in(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, datetime) else " ".join(_plain(cell).split())


def _plain(text: str) -> str:
    """Text that looks the same is the same: accents composed, and full-width letters narrow."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_NARROW)


def _flag(cell: Cell) -> bool:
    if (flag := FLAGS.get(text_in(cell).lower())) is None:
        raise ValueError(f"{text_in(cell)[:40]!r} is not 0, 1, yes or no")
    return flag


def read_table(path: Path, *layouts: Layout, hints: Hints | None = None) -> Table:
    """Read the file as the first of these layouts that its header fits."""
    hints = hints or Hints()
    found: list[tuple[Grid, list[Row], Layout, dict[str, int]]] = []
    seen: list[list[Cell]] = []
    unreadable: InputError | None = None
    tabular = False
    for grid in grids(path, hints):
        top: list[Row] = []
        try:
            for row in islice(grid.rows, _HEADER_WITHIN):
                top.append(row)
                if located := locate(row[1], layouts, hints):
                    found.append((grid, top, *located))
                    break
        except InputError as error:  # perhaps only at this separator
            unreadable = error
        except ValueError as error:
            raise InputError(f"{path}, line {top[-1][0]}: {error}") from None
        seen += [cells for _, cells in top]
        tabular = tabular or grid.sheet is not None or _in_columns(top)
    if not found:
        raise unreadable or (InputError if tabular else NoTable)(no_header(path, seen, layouts, hints.columns))
    if len(found) > 1 and found[0][0].sheet:
        sheets = ", ".join(str(grid.sheet) for grid, *_ in found)
        raise InputError(f"{path} has several sheets that could be meant ({sheets}); choose one with --sheet")
    grid, top, layout, places = max(found, key=lambda each: (len(each[3]), len(each[1][-1][1])))
    header = top[-1][1]
    lines, columns = _columns(path, _body(path, grid, header), layout, places)
    headings = {name: text_in(header[i]) for name, i in places.items()}
    ignored = [text_in(cell)[:40] for i, cell in enumerate(header[:100]) if cell != "" and i not in places.values()]
    return Table(path, layout, lines, columns, headings, grid.separator, hints, ignored)


def _columns(
    path: Path, rows: Iterator[Row], layout: Layout, places: dict[str, int]
) -> tuple[list[int], dict[str, list[Cell]]]:
    """Return the rows' line numbers and the wanted columns, without a last row of totals."""
    lines: list[int] = []
    columns: dict[str, list[Cell]] = {name: [] for name in places}
    wanted = [(columns[name], place) for name, place in places.items()]
    cells: list[Cell] = []
    for line, cells in islice(rows, layout.most_rows + 2):
        lines.append(line)
        for column, place in wanted:
            column.append(cells[place] if place < len(cells) else "")
    if lines and text_in(next(cell for cell in cells if cell != "")).rstrip(":").lower() in _TOTAL:
        lines.pop()
        for column in columns.values():
            column.pop()
    if not lines:
        raise NoRows(f"{path} has no rows below its header")
    if len(lines) > layout.most_rows:
        raise InputError(f"{path} has more than the limit of {layout.most_rows:,} rows for {layout.name}")
    return lines, columns


def _in_columns(rows: list[Row]) -> bool:
    """Whether most of the rows that hold anything have the same number of cells, and more than one."""
    widths = Counter(len(cells) for _, cells in rows if any(cells))
    return not widths or any(width > 1 and 2 * count > widths.total() for width, count in widths.items())


def _body(path: Path, grid: Grid, header: list[Cell]) -> Iterator[Row]:
    width = len(header)
    for line, cells in grid.rows:
        if cells.count("") == len(cells) or cells == header:
            continue
        if str(cells[0]).startswith(("#", "```")) and cells.count("") == len(cells) - 1:
            continue
        if grid.separator and any(cell != "" for cell in cells[width:]):
            raise InputError(
                f"{path}, line {line}: it has more cells than the header; "
                f"put quotes around a value that holds {grid.separator!r}, or give another --separator"
            )
        yield line, cells
