"""The table [[maintenance]], whose keys the API takes too."""

import re
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator, ValidationInfo, field_validator, model_validator

from adapters.files.moments import parse_moment
from adapters.settings import Name, Table
from collector.record.maintenance import Every, Maintenance, repeated

_TIME_OF_DAY = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d))?")
_ANY_DAY = date(2001, 1, 10)  # long past, and far from any change to summer time


def _known_zone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        for known in available_timezones():
            if known.lower() == name.strip().lower():
                return known
        raise ValueError(f'{name[:40]!r} is not a time zone such as "Europe/Kyiv" or "UTC"') from None


Timezone = Annotated[str, AfterValidator(_known_zone)]


class MaintenanceWindow(Table):
    every: Every | None = None
    timezone: Timezone = "UTC"
    start: float
    end: float
    stations: list[Name] = []
    note: str | None = None

    @field_validator("start", "end", mode="before")
    @classmethod
    def _edge(cls, value: Any, info: ValidationInfo) -> float:
        # A key that is missing here has an error of its own.
        given = info.data
        return parse_edge(value, given.get("every", "day"), given.get("timezone", "UTC"), given.get("start"))

    @model_validator(mode="after")
    def _possible(self) -> Self:
        check_window(self.plan())
        return self

    def plan(self) -> Maintenance:
        return Maintenance(self.start, self.end, frozenset(self.stations), self.every, self.timezone)


def parse_edge(value: object, every: Every | None, timezone: str, start: float | None = None) -> float:
    """Return a window's start, or with `start` its end. A daily one may give a time with no date."""
    zone, of_day = ZoneInfo(timezone), _time_of_day(value)
    if of_day is None:
        return parse_moment(value, zone)
    if every != "day":
        raise ValueError('a time without a date needs every = "day"; otherwise give the first date too')
    day = _ANY_DAY if start is None else datetime.fromtimestamp(start, zone).date()
    moment = datetime.combine(day, time(), zone) + of_day
    if start is not None and moment.timestamp() <= start:
        moment += timedelta(days=1)
    return moment.timestamp()


def check_window(window: Maintenance) -> None:
    """Raise ValueError for a window that is empty, or that runs into its own next occurrence."""
    every = window.every
    if window.end <= window.start:
        hint = "; a window across midnight or the new year ends on the later date" if every else ""
        raise ValueError(f"end must be later than start{hint}")
    if every and window.end >= repeated(window.start, every, window.timezone, 1):
        raise ValueError(
            f"a window that comes every {every} must be shorter than a {every}, or its stations would never be "
            "watched; start and end are those of its first occurrence"
        )


def _time_of_day(value: object) -> timedelta | None:
    """Return the time since midnight, if the value is a time with no date."""
    match = _TIME_OF_DAY.fullmatch(str(value).strip()) if isinstance(value, str | time) else None
    if match is None:
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    if max(minutes, seconds) > 59 or (hours, minutes, seconds) > (24, 0, 0):
        raise ValueError(f"{match[0]!r} is not a time of day")
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)
