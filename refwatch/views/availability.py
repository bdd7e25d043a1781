"""How much of a period each station was heard. Time that we could not watch counts neither way."""

import math
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from adapters.storage import lookups, register
from collector.clock import DAY, HOUR
from collector.history.watched import grouped
from collector.intervals import Interval, difference, intersection, length, union
from collector.record.archived import Archived
from collector.record.blindness import Blindness
from collector.record.installation import Stint
from collector.record.outage import Cause, Outage
from collector.record.plan import Plan

_EXCUSED = (Cause.BLIND, Cause.MAINTENANCE)


@dataclass(frozen=True, slots=True)
class Availability:
    station: str
    availability: float | None  # None: it was not watched at all
    up_hours: float
    down_hours: float
    link_hours: float  # the part of down_hours in which the receiver itself ran
    unwatched_hours: float
    outages: int
    failures: int


@dataclass(frozen=True, slots=True)
class Presence:
    """When in a period a station was up, and when down."""

    station: str
    period: Interval
    up: list[Interval]
    down: list[Interval]
    link_s: float
    outages: int
    failures: int

    def summed(self) -> Availability:
        up, down = length(self.up), length(self.down)
        hours = (each / HOUR for each in (up, down, self.link_s, max(0.0, length([self.period]) - up - down)))
        up_hours, down_hours, link, unwatched = hours
        return Availability(
            self.station, share(up, down), up_hours, down_hours, link, unwatched, self.outages, self.failures
        )

    def by_day(self) -> list[float | None]:
        """Return the availability of each day in UTC that the period touches."""
        first = int(self.period[0] // DAY)
        ups, downs = ([0.0] * (math.ceil(self.period[1] / DAY) - first) for _ in range(2))
        for seconds, spans in ((ups, self.up), (downs, self.down)):
            for start, end in spans:
                for day in range(int(start // DAY), math.ceil(end / DAY)):
                    seconds[day - first] += min(end, (day + 1) * DAY) - max(start, day * DAY)
        return list(map(share, ups, downs))


def span_of(outage: Outage, period: Interval) -> Interval:
    start = max(outage.start, period[0])
    return start, max(start, period[1] if outage.end is None else min(outage.end, period[1]))


def presences(
    db: sqlite3.Connection,
    stations: Sequence[str],
    plan: Plan,
    period: Interval,
    archived: Mapping[str, Archived],
) -> dict[str, Presence]:
    """`archived` speaks for the time before the record: a station was up in its files, and down in its own gaps."""
    known = register.read(db)
    keys = [key for name in stations for key in known.keys_of(name)]
    stints = grouped(lookups.stints_during(db, *period, keys), lambda each: each.station)
    outages = grouped(lookups.outages_during(db, *period, keys), lambda each: each.station)
    blindness = Blindness(lookups.blind_periods(db, period[0] - DAY, period[1] + DAY))
    return {
        name: _presence(name, stints[name], outages[name], archived.get(name, Archived()), blindness, plan, period)
        for name in stations
    }


def _presence(
    station: str,
    stints: list[Stint],
    outages: list[Outage],
    archived: Archived,
    blindness: Blindness,
    plan: Plan,
    period: Interval,
) -> Presence:
    heard = intersection(union((each.start, each.end) for each in stints), [period])
    past = archived.within(*period)
    missing = difference(past.missing, union(part for gap in past.missing for part in plan.planned(station, *gap)))
    added: list[Interval] = []
    down, link_s, count = missing[:], 0.0, len(missing)
    for outage in outages:
        span = span_of(outage, period)
        if outage.added_by_operator:
            # An operator's addition lies on top of time that had been counted as up.
            added += (lost := intersection(heard, [span]))
        else:
            lost = intersection(_unexcused(outage, blindness, plan, period), [span])
        if outage.operator_cause not in _EXCUSED:
            down += lost
            link_s += length(lost) if outage.cause is Cause.LINK else 0.0
            count += bool(lost or span[0] == span[1]) and outage.cause not in _EXCUSED
    return Presence(
        station,
        period,
        difference(heard, union(added)) + past.logged,
        down,
        link_s,
        count,
        sum(outage.cause is Cause.FAILURE and outage.start >= period[0] for outage in outages),
    )


def share(up: float, down: float) -> float | None:
    return up / (up + down) if up + down > 0 else None


def overall(stations: Sequence[Availability]) -> float | None:
    return share(sum(each.up_hours for each in stations), sum(each.down_hours for each in stations))


def _unexcused(outage: Outage, blindness: Blindness, plan: Plan, period: Interval) -> list[Interval]:
    """Return the parts of an outage, around this period, that lie outside windows, pauses and blind periods.

    Its automatic cause plays no part: that can change with what happens later, and the past must not.
    """
    evidence, margin = outage.evidence, outage.evidence.down_after or 0.0
    if evidence.down_after is None and outage.end is not None and outage.cause in _EXCUSED:
        return []  # as the release that recorded it has reported it
    start, end = span_of(outage, (period[0] - 2 * margin, period[1] + 2 * margin))
    excused = plan.planned(outage.station, start, end)
    excused += intersection(evidence.unwatched, [(start, end)])
    excused += blindness.during(evidence.paths, start, end, outage.silent_since)
    return [
        (first, last)
        for first, last in difference([(start, end)], union(excused))
        # Readings do not come at the very edge of a window, so an end too short to be an outage goes with it.
        if not (excused and last - first <= margin and (first == outage.start or last == outage.end))
    ]
