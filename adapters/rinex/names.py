"""What a file's name says, and which files of a folder hold observations."""

import os
import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from adapters.rinex.times import full_year
from collector.clock import DAY, HOUR
from collector.intervals import Interval

LONG_ID = r"[A-Z0-9]{4}\d\d[A-Z]{3}"
_LONG = re.compile(rf"({LONG_ID})_([RSU])_(\d{{4}})(\d{{3}})(\d\d)(\d\d)_(\d\d)([MHDYU])_")
_SHORT = re.compile(r"(\w{4})(\d{3})([0A-X])(\d\d)?\.(\d\d)[OD]\b")
_OBSERVATIONS = re.compile(
    r"(?!\.)(?!.*_[A-Z][NM]\.RNX)(.*\.(\d\d[OD]|RNX|CRX|OBS)|.*_[A-Z]O(?=\.))(\.(GZ|Z|BZ2|ZIP))*"
    r"|\w{4}\d{3}[0A-X](\d\d)?(\.\d\d_)?\.ZIP"
)
_COMPANION = re.compile(r"(\w{8}(\d\d)?\.\d\d[BCFGHIJLMNPQ]|.*_[A-Z][NM]\.RNX|.*\.[GHL]?NAV)(\.(GZ|Z|BZ2|ZIP))*")
_UNIT_S = {"M": 60.0, "H": HOUR, "D": DAY, "Y": 365 * DAY, "U": 0.0}


class Name(NamedTuple):
    station: str
    long_id: str | None
    period: Interval  # in the file's own time system
    from_stream: bool


class FileStamp(NamedTuple):
    path: str
    size: int
    mtime_ns: int


def parse_name(name: str) -> Name | None:
    """Read a long or a short standard name, in any case."""
    if long := _LONG.match(name.upper()):
        station, source, year, day, hour, minute, count, unit = long.groups()
        start = _day_start(int(year), int(day)) + int(hour) * HOUR + int(minute) * 60
        return Name(station[:4], station, (start, start + int(count) * _UNIT_S[unit]), source == "S")
    if short := _SHORT.match(name.upper()):
        station, day, session, minute, year = short.groups()
        start = _day_start(int(year), int(day))
        if session == "0":
            return Name(station, None, (start, start + DAY), False)
        start += (ord(session) - ord("A")) * HOUR + int(minute or 0) * 60
        return Name(station, None, (start, start + (HOUR if minute is None else HOUR / 4)), False)
    return None


def _day_start(year: int, day: int) -> float:
    return datetime(full_year(year), 1, 1, tzinfo=UTC).timestamp() + (day - 1) * DAY


def is_observation_name(name: str) -> bool:
    return _OBSERVATIONS.fullmatch(name.upper()) is not None


def is_companion_name(name: str) -> bool:
    """Whether it is named as a navigation or weather file."""
    return _COMPANION.fullmatch(name.upper()) is not None


def observation_files(folder: Path, on_error: Callable[[OSError], None] | None = None) -> Iterator[FileStamp]:
    """Yield the files under a folder that are named as observations, and open none. Links are followed, once each.

    `on_error` hears of each folder or file that cannot be looked at.
    """
    seen, waiting = set(), [str(folder)]
    while waiting:
        try:
            real = os.path.realpath(current := waiting.pop())
            entries = [] if real in seen else sorted(os.scandir(current), key=lambda entry: entry.name)
        except OSError as error:
            if on_error:
                on_error(error)
            continue
        seen.add(real)
        for entry in entries:
            try:
                if entry.is_dir() and not entry.name.startswith("."):
                    waiting.append(entry.path)
                elif is_observation_name(entry.name):
                    status = entry.stat()
                    yield FileStamp(entry.path, status.st_size, status.st_mtime_ns)
            except OSError as error:
                if on_error:
                    on_error(error)
