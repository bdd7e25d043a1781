"""The times at which silence says nothing about a station, because we could not see it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate

from collector.intervals import Interval, intersection, length, union

DAEMON = "*"  # the path that every station depends on
RELAYED = "ntrip://"
QUORUM = 4

# Stations fall silent "together" if they do so within two `down_after` of each other.
_TOGETHER = 3
_UNSORTED = 32  # new periods of a path, after which its index is made again


def entrance(path: str) -> str:
    """The caster that a mountpoint lies behind. Any other path is its own entrance."""
    return "/".join(path.split("/")[:3]) if path.startswith(RELAYED) else path


def _routes(paths: Collection[str]) -> list[set[str]]:
    """The independent ways to a station. Each is blind while any path along it is."""
    routes = [{entrance(path), path} for path in paths]
    return [route for route in routes if not any(route < other for other in routes)]


@dataclass(slots=True)
class BlindPeriod:
    number: int
    path: str
    reason: str
    start: float
    end: float | None = None
    population: int | None = None  # set where a mass silence is the only evidence; 0: no station at all is heard
    joined_by: float | None = None  # a mass silence is of the stations last heard from `start` until this

    def excuses(self, silent_since: float | None) -> bool:
        """Whether it hides a station that has been silent since then."""
        return self.joined_by is None or (silent_since is not None and self.start <= silent_since <= self.joined_by)


class _Index:
    """Finds a path's periods in a span of time without a pass over all of them."""

    def __init__(self, periods: list[BlindPeriod]) -> None:
        # Open ones may yet end, and later ones are added as they come.
        self._closed = sorted((each for each in periods if each.end is not None), key=lambda each: each.start)
        self._starts = [each.start for each in self._closed]
        self._reached = list(accumulate((each.end or 0.0 for each in self._closed), max))
        self.others = [each for each in periods if each.end is None]

    def around(self, start: float, end: float) -> list[BlindPeriod]:
        return self._closed[bisect_right(self._reached, start) : bisect_left(self._starts, end)] + self.others


class Blindness:
    def __init__(self, periods: Iterable[BlindPeriod] = ()) -> None:
        self._by_path: dict[str, list[BlindPeriod]] = {}
        self._indexes: dict[str, _Index] = {}
        self._count = 0
        self._lost: dict[str, BlindPeriod] = {}
        self._silences: dict[str, list[BlindPeriod]] = {}  # those that are still open
        self.changed: dict[int, BlindPeriod] = {}
        for period in periods:
            self._remember(period)

    @property
    def current(self) -> list[BlindPeriod]:
        return [*self._lost.values(), *(period for periods in self._silences.values() for period in periods)]

    def hides(self, paths: Collection[str], silent_since: float | None = None) -> bool:
        """Whether every route along these paths is blind now, to a station that has been silent since then."""
        if not (paths and (self._lost or self._silences)):
            return False

        def is_blind(path: str) -> bool:
            return path in self._lost or any(each.excuses(silent_since) for each in self._silences.get(path, ()))

        return all(any(map(is_blind, route)) for route in _routes(paths))

    def is_lost(self, path: str) -> bool:
        return path in self._lost

    def during(
        self, paths: Collection[str], start: float, end: float, silent_since: float | None = None
    ) -> list[Interval]:
        """Return the blind times from `start` to `end`, for a station silent since `start` unless told otherwise."""
        since = start if silent_since is None else silent_since

        def along(route: Iterable[str]) -> list[Interval]:
            return union(span for span, _ in self._overlaps(route, start, end, since))

        shared = reduce(intersection, map(along, _routes(paths))) if paths else []
        return union(along([DAEMON]) + shared)

    def longest(self, paths: Collection[str], start: float, end: float, silent_since: float) -> int | None:
        """Return the number of the period that covers most of this silence."""
        overlaps = self._overlaps({DAEMON, *paths, *map(entrance, paths)}, start, end, silent_since)
        return min(((span[0] - span[1], period.number) for span, period in overlaps), default=(0, None))[1]

    def add(
        self,
        path: str,
        reason: str,
        start: float,
        end: float | None = None,
        population: int | None = None,
        joined_by: float | None = None,
    ) -> None:
        period = BlindPeriod(self._count + 1, path, reason, start, end, population, joined_by)
        self._remember(period)
        self.changed[period.number] = period

    def lose(self, path: str, reason: str, now: float) -> None:
        if not self.is_lost(path):
            self.add(path, reason, now)

    def regain(self, path: str, now: float) -> None:
        if period := self._lost.pop(path, None):
            period.end = now
            self.changed[period.number] = period

    def shift(self, seconds: float, since: float) -> None:
        """Add `seconds` to the periods that ended after `since` or are still open, after a step of the clock."""
        for periods in self._by_path.values():
            for period in periods:
                if period.end is None or period.end >= since:
                    period.start += seconds
                    period.end = None if period.end is None else period.end + seconds
                    period.joined_by = period.joined_by and period.joined_by + seconds
                    self.changed[period.number] = period
        self._indexes.clear()

    def weigh(self, path: str, last_heard: list[float], now: float, down_after: float) -> bool:
        """Open or close a path's mass silences, from when each station on it was last heard.

        Returns whether one may be beginning, so that alerts can wait for it.
        """
        if path in self._silences:
            last_heard = self._follow(path, last_heard, now, down_after)
        quiet = [heard for heard in last_heard if now - heard > down_after / 2]
        watched = [(now - heard - length(self.during([path], heard, now)), heard) for heard in quiet]
        recent = [(seconds, heard) for seconds, heard in watched if seconds <= _TOGETHER * down_after]
        population = len(last_heard) - len(quiet) + len(recent)
        if population < QUORUM:
            return False
        fallen = [heard for seconds, heard in recent if seconds > down_after]
        if 2 * len(fallen) > population:
            reason = f"more than half of {population} stations fell silent together"
            start = min(heard for _, heard in recent)
            self.add(path, reason, start, None, population, max(now, start + 2 * down_after))
            return False
        return 2 * sum(seconds > down_after / 2 for seconds, _ in recent) > population

    def _follow(self, path: str, last_heard: list[float], now: float, down_after: float) -> list[float]:
        """End each mass silence that is over, and return when the stations outside the others were last heard."""
        for period in [each for each in self._silences[path] if each.population]:
            if period.joined_by is None:  # begun in format 1
                period.joined_by = period.start + _TOGETHER * down_after
                self.changed[period.number] = period
            silent = sum(period.excuses(heard) and heard < now - down_after for heard in last_heard)
            if 2 * silent <= (period.population or 0):
                self._end_silence(period, now)
        masses = [each for each in self._silences.get(path, ()) if each.population]
        total = next((each for each in self._silences.get(path, ()) if not each.population), None)
        newest = max(last_heard, default=now)
        # While nothing at all comes along the path, even an earlier or later silence on it says nothing.
        if total and (not masses or now - newest <= down_after):
            self._end_silence(total, now)
        elif masses and not total and now - newest > down_after:
            self.add(path, "no station on the path is heard", newest, population=0)
        return [heard for heard in last_heard if heard >= now - down_after or not any(m.excuses(heard) for m in masses)]

    def _end_silence(self, period: BlindPeriod, now: float) -> None:
        period.end = now
        self.changed[period.number] = period
        self._silences[period.path].remove(period)
        if not self._silences[period.path]:
            del self._silences[period.path]

    def _remember(self, period: BlindPeriod) -> None:
        self._by_path.setdefault(period.path, []).append(period)
        if index := self._indexes.get(period.path):
            index.others.append(period)
            if len(index.others) > _UNSORTED:
                del self._indexes[period.path]
        self._count = max(self._count, period.number)
        if period.end is None and period.population is None:
            self._lost[period.path] = period
        elif period.end is None:
            self._silences.setdefault(period.path, []).append(period)

    def _overlaps(
        self, paths: Iterable[str], start: float, end: float, silent_since: float
    ) -> Iterator[tuple[Interval, BlindPeriod]]:
        for path in (each for each in paths if each in self._by_path):
            if path not in self._indexes:
                self._indexes[path] = _Index(self._by_path[path])
            for period in self._indexes[path].around(start, end):
                span = max(period.start, start), min(math.inf if period.end is None else period.end, end)
                if span[0] < span[1] and period.excuses(silent_since):
                    yield span, period
