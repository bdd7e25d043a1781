"""GAMIT's station.info. A `*SITE` line names the columns, and each row is a session with one set of equipment."""

import calendar
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from adapters.errors import InputError
from adapters.files.formats.base import site_format
from adapters.files.formats.fixed_columns import cells_in, check_whole
from adapters.files.found import Asked
from adapters.files.sites import Entry, Site, readable_dates

_HEADING = re.compile(r"\S+(?: \S+)*")
_WRITTEN = re.compile(r"written by .* on (\d{4}-\d\d-\d\d)", re.IGNORECASE)
_MODELS = ("receiver type", "rcvcod")  # the full name, or GAMIT's own code
_USED = ("*site", "session start", "session stop", *_MODELS, "receiver sn")


def _sites(path: Path, text: str, asked: Asked) -> Iterator[Site]:
    entries: dict[str, list[Entry]] = defaultdict(list)
    columns, heading, lines = None, "", text.split("\n")
    for number, line in enumerate(lines, 1):
        if re.match(r"\*SITE\s.*Session Start", line, re.IGNORECASE):
            columns = _columns(heading := line.lower().expandtabs())
        elif columns and line.strip() and not line.lstrip().startswith(("*", "#")):
            entry = _entry(f"{path}, line {number}", line, columns, heading if number == len(lines) else None)
            entries[line.split()[0].upper()].append(entry)
    if not entries:
        raise InputError("it has no rows below a `*SITE` line")
    dates = [date for here in entries.values() for entry in here for date in (entry.start, entry.end) if date]
    # Rows are often added by hand, long after the date in the first line.
    dates += readable_dates(*_WRITTEN.findall(text, 0, 2**14))
    last = [max((date for date in dates if date <= asked.now), default=0.0)]
    for station, here in entries.items():
        yield Site(path, station, None, "", here, last, is_log=False)


def _columns(heading: str) -> dict[str, slice]:
    names = list(_HEADING.finditer(heading))
    stops = [name.start() - 1 for name in names[1:]] + [names[-1].start() + 20]
    columns = {name[0]: slice(name.start(), stop) for name, stop in zip(names, stops, strict=True) if name[0] in _USED}
    if not {"session start", "session stop"} <= columns.keys() or columns.keys().isdisjoint(_MODELS):
        raise InputError("its `*SITE` line must name `Session Start`, `Session Stop` and `Receiver Type`")
    return columns


def _entry(origin: str, line: str, columns: dict[str, slice], heading: str | None) -> Entry:
    """`heading` is given for a last line without a line end."""
    try:
        if heading:
            check_whole(line, columns, heading)
        if not line[0].isspace():
            raise ValueError("GAMIT takes a line that does not begin with a space for a comment")
        cells = cells_in(line, columns)
        model = next((cells[name] for name in _MODELS if cells.get(name, "").strip("-")), "")
        start, stop = _moment(cells["session start"]), _moment(cells["session stop"])
    except ValueError as error:
        return Entry(origin, "", "", None, None, fault=str(error))
    return Entry(origin, model, cells.get("receiver sn", ""), start, stop)


def _moment(text: str) -> float | None:
    try:
        year, day, hour, minute, second = map(int, text.split())
        if year in (0, 9999):
            return None
        if year < 1970 or not 1 <= day <= 365 + calendar.isleap(year) or hour > 24 or max(minute, second) > 60:
            raise ValueError
        return float(calendar.timegm((year, 1, day, hour, minute, second)))
    except (ValueError, OverflowError):
        raise ValueError(f"{text!r} is not a time such as 2024 122 12 0 0") from None


FORMAT = site_format("station_info", "a GAMIT station.info", r"^\*SITE\s.*Session Start", 64 * 2**20, _sites)
