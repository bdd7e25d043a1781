"""The times at which silence says nothing about a station, because we could not see it."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import reduce

from collector.intervals import Interval, intersection, length, union

DAEMON = "*"  # the path that every station depends on
RELAYED = "ntrip://"
QUORUM = 4

# Stations fall silent "together" if they do so within two `down_after` of each other.
_TOGETHER = 3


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
    population: int | None = None  # set where a mass silence is the only evidence


class Blindness:
    def __init__(self, periods: Iterable[BlindPeriod] = ()) -> None:
        self._by_path: dict[str, list[BlindPeriod]] = {}
        self._count = 0
        self._open: dict[tuple[str, bool], BlindPeriod] = {}
        self.changed: dict[int, BlindPeriod] = {}
        for period in periods:
            self._remember(period)

    @property
    def current(self) -> list[BlindPeriod]:
        return list(self._open.values())

    def hides(self, paths: Collection[str]) -> bool:
        """Whether every route along these paths is blind now."""
        if not (paths and self._open):
            return False
        return all(any(self.is_lost(path) or (path, True) in self._open for path in route) for route in _routes(paths))

    def is_lost(self, path: str) -> bool:
        return (path, False) in self._open

    def during(self, paths: Collection[str], start: float, end: float) -> list[Interval]:
        per_route = [
            union(span for path in route for span in self._intervals(path, start, end)) for route in _routes(paths)
        ]
        return union(self._intervals(DAEMON, start, end) + (reduce(intersection, per_route) if paths else []))

    def add(
        self, path: str, reason: str, start: float, end: float | None = None, population: int | None = None
    ) -> None:
        period = BlindPeriod(self._count + 1, path, reason, start, end, population)
        self._remember(period)
        self.changed[period.number] = period

    def lose(self, path: str, reason: str, now: float) -> None:
        if not self.is_lost(path):
            self.add(path, reason, now)

    def regain(self, path: str, now: float, *, inferred: bool = False) -> None:
        if period := self._open.pop((path, inferred), None):
            period.end = now
            self.changed[period.number] = period

    def shift(self, seconds: float, since: float) -> None:
        """Add `seconds` to the periods that ended after `since` or are still open, after a step of the clock."""
        for periods in self._by_path.values():
            for period in periods:
                if period.end is None or period.end >= since:
                    period.start += seconds
                    period.end = None if period.end is None else period.end + seconds
                    self.changed[period.number] = period

    def weigh(self, path: str, last_heard: list[float], now: float, down_after: float) -> bool:
        """Open or close a path's mass silence, from when each station on it was last heard.

        Returns whether one may be beginning, so that alerts can wait for it.
        """
        if period := self._open.get((path, True)):
            silent = sum(period.start <= heard < now - down_after for heard in last_heard)
            if 2 * silent <= (period.population or 0):
                self.regain(path, now, inferred=True)
            return False
        quiet = [heard for heard in last_heard if now - heard > down_after / 2]
        watched = [(now - heard - length(self.during([path], heard, now)), heard) for heard in quiet]
        recent = [(seconds, heard) for seconds, heard in watched if seconds <= _TOGETHER * down_after]
        population = len(last_heard) - len(quiet) + len(recent)
        if population < QUORUM:
            return False
        fallen = [heard for seconds, heard in recent if seconds > down_after]
        if 2 * len(fallen) > population:
            reason = f"more than half of {population} stations fell silent together"
            self.add(path, reason, min(heard for _, heard in recent), population=population)
            return False
        return 2 * sum(seconds > down_after / 2 for seconds, _ in recent) > population

    def _remember(self, period: BlindPeriod) -> None:
        self._by_path.setdefault(period.path, []).append(period)
        self._count = max(self._count, period.number)
        if period.end is None:
            self._open[period.path, period.population is not None] = period

    def _intervals(self, path: str, start: float, end: float) -> list[Interval]:
        periods = self._by_path.get(path, ())
        spans = ((max(s.start, start), min(math.inf if s.end is None else s.end, end)) for s in periods)
        return union(span for span in spans if span[0] < span[1])
