"""A site's receivers as a log or a processing package lists them, whatever the format."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from adapters.files.dates import NEVER, parse_date
from adapters.positions import Position

_SITE_ID = re.compile(r"[A-Z0-9]{4}(\d\d[A-Z]{3})?(?![A-Z0-9])")
_DOMES = re.compile(r"(?<!\d)(?!00000|99999)\d{5}[MS]\d{3}")
_NO_DATE = re.compile(r"|\(?(CC|YY)YY.*|\(?DD-.*|0000-00-00.*|[-?.]+|n/?a|none|unknown|present|current", re.IGNORECASE)
_DATE_IN_NAME = re.compile(r"_((?:19|20)\d{6})(?!\d)")


@dataclass(frozen=True, slots=True)
class Entry:
    """A receiver, or a change to one. A date is None where it is left blank or cannot be read."""

    origin: str  # the file and line
    model: str
    serial: str
    start: float | None
    end: float | None
    note: str = ""
    fault: str | None = None  # why it cannot be used
    failed: bool | None = None  # by the reason for its removal, where that is given outright


@dataclass(frozen=True)
class Site:
    path: Path
    station: str
    domes: str | None  # the monument's number, which tells apart two sites with one id
    written: str  # the date on which the file was prepared, as it gives it
    entries: list[Entry]
    other_dates: list[float] = field(default_factory=list)  # on which the file is known to have been kept up
    is_log: bool = True  # a log is first-hand; a processing package's list is made from logs
    position: Position | None = None

    @cached_property
    def prepared(self) -> float | None:
        return next(iter(readable_dates(self.written)), None)


def site_id(*names: str) -> str | None:
    """Return the first id of four or nine characters that one of the names begins with."""
    matches = (_SITE_ID.match(name.upper()) for name in names)
    return next((match[0] for match in matches if match and match[0][:4] not in ("XXXX", "SITE")), None)


def domes_in(text: str) -> str | None:
    return match[0] if (match := _DOMES.search(text.upper())) else None


def is_blank(text: str) -> bool:
    """Whether a date is left out, or left as the form's placeholder."""
    return bool(_NO_DATE.fullmatch(text))


def form_date(text: str, day_first: bool | None = None) -> float | None:
    """Return the date in a field of a log, or None for the form's placeholder. Raises ValueError."""
    if is_blank(text):
        return None
    # The form's brackets and its "Thh:mmZ" are often left around a real date.
    moment = parse_date(re.sub(r"T?(hh:mm)?Z?$", "", text.strip("()"), flags=re.IGNORECASE), day_first)
    return None if moment == NEVER else moment


def readable_dates(*texts: str) -> list[float]:
    dates = []
    for text in texts:
        try:
            dates.append(form_date(text))
        except ValueError:
            continue
    return [date for date in dates if date is not None]


def dates_in_name(path: Path) -> list[float]:
    """Logs are filed under the day on which they were written, as `kyiv_20240501.log`."""
    return readable_dates(*_DATE_IN_NAME.findall(path.name))


def logged_entry(
    origin: str, model: str, serial: str, dates: tuple[str, str], note: str, day_first: bool | None
) -> Entry:
    """Return the entry that a log's fields make. `dates` are those of its installation and its removal."""
    moments: list[float | None] = []
    fault = None
    for label, text in zip(("Date Installed", "Date Removed"), dates, strict=True):
        try:
            moments.append(form_date(text, day_first))
        except ValueError as error:
            moments.append(None)
            fault = fault or f"`{label}`: {error}"
    return Entry(origin, model, serial, moments[0], moments[1], note, fault)
