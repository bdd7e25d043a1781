"""Bernese station information (.STA). Section TYPE 002 has a row for each change of receiver or antenna."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from adapters.errors import InputError
from adapters.files.formats.base import site_format
from adapters.files.formats.fixed_columns import cells_in, check_whole
from adapters.files.found import Asked
from adapters.files.sites import Entry, Site, domes_in

_RULER = re.compile(r"YYYY MM DD HH MM SS|[*.]+")
_WRITTEN = re.compile(r"\d\d-[A-Z]{3}-\d{2,4}(?: \d\d:\d\d)?", re.IGNORECASE)
_NEEDED = ("STATION NAME", "FROM", "TO", "RECEIVER TYPE")
_SERIALS = ("RECEIVER SERIAL NBR", "REC #")  # the first came with format 1.01


def _sites(path: Path, text: str, asked: Asked) -> Iterator[Site]:
    entries: dict[str, list[Entry]] = defaultdict(list)
    lines = text.split("\n")
    for number, line, columns, heading in _rows(lines):
        origin = f"{path}, line {number}"
        try:
            if number == len(lines):
                check_whole(line, columns, heading)
            cells = cells_in(line, columns)
            serial = next((cells[name] for name in _SERIALS if cells.get(name, "").strip("9")), "")
            entry = Entry(origin, cells["RECEIVER TYPE"], serial, _moment(cells["FROM"]), _moment(cells["TO"]))
        except ValueError as error:
            entry = Entry(origin, "", "", None, None, fault=str(error))
        entries[" ".join(line[columns["STATION NAME"]].upper().split())].append(entry)
    if not entries:
        raise InputError("it has no rows under `TYPE 002: STATION INFORMATION`")
    prepared = next(iter(_WRITTEN.findall(text.lstrip().partition("\n")[0])), "")
    dates = [date for here in entries.values() for entry in here for date in (entry.start, entry.end) if date]
    last = [max((date for date in dates if date <= asked.now), default=0.0)]
    for name, here in entries.items():
        domes = domes_in(name)
        yield Site(path, name.removesuffix(domes or "").strip(), domes, prepared, here, last, is_log=False)


def _rows(lines: list[str]) -> Iterator[tuple[int, str, dict[str, slice], str]]:
    section, heading, columns = "", "", None
    for number, line in enumerate(lines, 1):
        if match := re.match(r"\s*TYPE (\d{3})", line, re.IGNORECASE):
            section = match[1]
        elif section != "002" or not line.strip("- \t") or line.startswith("#"):
            continue
        elif line.lstrip().startswith("****"):
            columns = _columns(heading.upper(), line)
        elif columns is None:
            heading = line
        else:
            yield number, line, columns, heading


def _columns(heading: str, ruler: str) -> dict[str, slice]:
    spans = [slice(*match.span()) for match in _RULER.finditer(ruler)]
    columns = {heading[span].strip(): span for span in spans}
    if missing := [name for name in _NEEDED if name not in columns]:
        raise InputError(f"section TYPE 002 has no column `{missing[0]}` above its row of asterisks")
    return {name: columns[name] for name in (*_NEEDED, *_SERIALS) if name in columns}


def _moment(text: str) -> float | None:
    if not text:
        return None
    try:
        year, month, day, hour, minute, second = map(int, text.split())
        midnight = datetime(year, month, day, tzinfo=UTC)
        return (midnight + timedelta(hours=hour, minutes=minute, seconds=second)).timestamp()
    except (ValueError, OverflowError):
        raise ValueError(f"{text!r} is not a time such as 2024 05 01 12 00 00") from None


FORMAT = site_format(
    "bernese_sta",
    "a Bernese STA file",
    r"^\s*TYPE 00(1: RENAMING OF STATIONS|2: STATION INFORMATION)",
    64 * 2**20,
    _sites,
)
