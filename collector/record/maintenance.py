"""Time in which a station may be silent by plan: once, or every day, week or year."""

import math
from calendar import isleap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Literal
from zoneinfo import ZoneInfo

from collector.clock import DAY, YEAR
from collector.intervals import Interval, union

Every = Literal["day", "week", "year"]

UNTIL_RESUMED = 7_258_118_400.0  # 2200: the end of a window in which a station is paused, and so not polled
_PERIOD_S = {"day": DAY, "week": 7 * DAY, "year": YEAR}


@dataclass(frozen=True, slots=True)
class Maintenance:
    """A window. If it recurs, `start` and `end` are its first occurrence, and the rest keep their local times."""

    start: float
    end: float
    stations: frozenset[str] = frozenset()  # empty: every station
    every: Every | None = None
    timezone: str = "UTC"
    since: float | None = None  # it is in force only from `since` to `until`
    until: float | None = None

    @property
    def is_pause(self) -> bool:
        return self.end == UNTIL_RESUMED and self.until is None

    def covers(self, station: str) -> bool:
        return not self.stations or station in self.stations

    def spans(self, start: float, end: float = math.inf) -> Iterator[Interval]:
        """Yield its occurrences that overlap the time from `start` to `end`, cut to when it is in force."""
        since = -math.inf if self.since is None else self.since
        until = math.inf if self.until is None else self.until
        for first, last in self._occurrences(max(start, since)):
            if first >= min(end, until):
                return
            first, last = max(first, since), min(last, until)
            if max(first, start) < min(last, end):
                yield first, last

    def _occurrences(self, around: float) -> Iterator[Interval]:
        if self.every is None:
            yield self.start, self.end
            return
        # Rounding down leaves room for summer time and leap days.
        number = max(0, int((around - self.end) // _PERIOD_S[self.every]))
        while True:
            yield (
                repeated(self.start, self.every, self.timezone, number),
                repeated(self.end, self.every, self.timezone, number),
            )
            number += 1


@lru_cache(maxsize=2**14)
def repeated(moment: float, every: Every, timezone: str, times: int) -> float:
    """Return the moment with the same local time, so many days, weeks or years later.

    A time that the clocks skip is read by the offset before the change, and one that they repeat is its first.
    In a year with no 29 February, any time on that day is the start of 1 March.
    """
    if times == 0:
        return moment
    local = datetime.fromtimestamp(moment, ZoneInfo(timezone)).replace(fold=0)
    if every != "year":
        return (local + times * timedelta(seconds=_PERIOD_S[every])).timestamp()
    year = local.year + times
    if (local.month, local.day) == (2, 29) and not isleap(year):
        return datetime(year, 3, 1, tzinfo=local.tzinfo).timestamp()
    return local.replace(year=year).timestamp()


def during(windows: Iterable[Maintenance], station: str, start: float, end: float) -> list[Interval]:
    """Return the station's planned times from `start` to `end`."""
    spans = (span for window in windows if window.covers(station) for span in window.spans(start, end))
    return union((max(first, start), min(last, end)) for first, last in spans)


def revised(known: Sequence[Maintenance] | None, configured: Sequence[Maintenance], now: float) -> list[Maintenance]:
    """Return every window that the config has held, after an edit that takes effect `now`.

    Those that are gone end now, and new ones begin now, so the past stays as it was. With nothing `known`, this is
    the record's first config, and it holds for the past too.
    """
    if known is None:
        return list(configured)
    wanted, kept = dict.fromkeys(configured), []
    for window in known:
        as_configured = replace(window, since=None)
        if as_configured in wanted:
            del wanted[as_configured]
        elif window.until is None:
            window = replace(window, until=now)
        if window.until is None or any(window.spans(window.start)):
            kept.append(window)
    return kept + [replace(window, since=now) for window in wanted]
