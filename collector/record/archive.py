"""What a station's observation files have said of it, and the pace at which they come."""

from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from collector.clock import DAY
from collector.intervals import Interval, union

FIRST_FILE_S = 1.5 * DAY  # the wait for a station that only files can speak for, until their pace is known
_ARRIVALS_KEPT, _RUNS_KEPT, _DAYS_KEPT = 9, 8, 3
_GPS_AHEAD_S = 30.0  # at most: a day in GPS time starts that much before the one in UTC
_SLOWEST_S = 7 * DAY  # files that are later or rarer than this are history, and no way to watch a station


@dataclass(frozen=True, slots=True)
class Equipment:
    """What a file's header says stood at the station."""

    model: str | None = None
    serial: str | None = None
    firmware: str | None = None
    antenna: str | None = None


@dataclass(frozen=True, slots=True)
class File:
    period: Interval  # the hour or day that it is for
    runs: list[Interval]  # in which the receiver logged
    arrived: float
    equipment: Equipment = field(default_factory=Equipment)
    long_id: str | None = None  # the site's name in nine characters

    @property
    def day(self) -> int:
        """Its number since 1970."""
        return int((self.period[0] + _GPS_AHEAD_S) // DAY)


class Arrival(NamedTuple):
    time: float
    end: float  # of the newest epochs that came then


@dataclass(slots=True)
class Archive:
    """One station's share of an archive."""

    feed: str
    first: float  # the start of the oldest file read
    period: Interval  # of the newest file
    equipment: Equipment  # by the newest file
    runs: list[Interval] = field(default_factory=list)  # the newest few
    arrivals: list[Arrival] = field(default_factory=list)
    heard_at: float = 0.0  # by our clock, when newer epochs last came
    patience_s: float = 0.0  # for how long after that it is too soon to miss the next file
    lateness_s: float = 0.0  # the usual one
    long_id: str | None = None
    identified: tuple[float, str] | None = None  # the start and the serial of the present unit's last file
    completeness: dict[int, float] = field(default_factory=dict)  # of the last few days, by their number since 1970

    @property
    def end(self) -> float:
        return self.runs[-1][1]

    @property
    def period_s(self) -> float:
        return self.period[1] - self.period[0]

    @property
    def expected_from(self) -> float:
        """When the wait for the next file began. Old files that we have only just read do not put it off."""
        return min(self.heard_at, self.end + self.lateness_s + self.patience_s)

    @property
    def due_day(self) -> int:
        """The last day whose files should all be in."""
        return int((min(self.period[1], self.heard_at) + _GPS_AHEAD_S) // DAY) - 1

    def closes_a_file(self, moment: float, margin: float) -> bool:
        """Whether one file's period ends and the next begins at about this moment."""
        return self.period_s > 0 and (moment - self.period[0] + margin) % self.period_s <= 2 * margin

    def note_completeness(self, day: int, share: float) -> None:
        self.completeness = dict(sorted({**self.completeness, day: share}.items())[-_DAYS_KEPT:])

    def is_current(self, end: float, now: float) -> bool:
        """Whether epochs up to `end` are as new as this station's files can be expected to be."""
        return now - end <= self.lateness_s + self.patience_s

    def add(self, file: File, now: float, looks_every: float, margin: float) -> bool:
        """Take in a file of any age, and return whether it has the newest epochs."""
        end = file.runs[-1][1]
        newest = not self.runs or end >= self.end
        if newest:
            self.heard_at = now if not self.runs or end > self.end else self.heard_at
            self.period, self.equipment = file.period, file.equipment
        self.long_id = self.long_id or file.long_id
        self.first = min(self.first, file.period[0])
        self.runs = union(self.runs + file.runs)[-_RUNS_KEPT:]
        self.arrivals = _bursts([*self.arrivals, Arrival(file.arrived, end)], self.period_s)[-_ARRIVALS_KEPT:]
        # Medians, so that one late delivery does not pass for the station's habit.
        every = median_low([self.period_s, *(later.time - each.time for each, later in pairwise(self.arrivals))])
        self.patience_s = 1.5 * max(self.period_s, looks_every, min(every, _SLOWEST_S)) + margin
        self.lateness_s = min(_SLOWEST_S, max(0.0, median_low(each.time - each.end for each in self.arrivals)))
        return newest


def _bursts(arrivals: list[Arrival], period_s: float) -> list[Arrival]:
    """Return the arrivals that brought newer epochs, with those that came together as one."""
    kept: list[Arrival] = []
    for arrival in sorted(arrivals):
        if kept and arrival.end <= kept[-1].end:
            continue
        if kept and arrival.time - kept[-1].time < period_s / 2:
            kept.pop()
        kept.append(arrival)
    return kept
