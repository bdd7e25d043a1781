"""How much of a period each station was heard. Time that we could not watch counts neither way."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from collector.clock import HOUR
from collector.intervals import Interval, intersection, length, union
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


def span_of(outage: Outage, period: Interval) -> Interval:
    start = max(outage.start, period[0])
    return start, max(start, period[1] if outage.end is None else min(outage.end, period[1]))


def availability(
    stations: Sequence[str],
    stints: list[Stint],
    outages: list[Outage],
    blindness: Blindness,
    plan: Plan,
    period: Interval,
) -> list[Availability]:
    heard: dict[str, list[Interval]] = defaultdict(list)
    for stint in stints:
        heard[stint.station] += intersection([(stint.start, stint.end)], [period])
    silent: dict[str, list[Outage]] = defaultdict(list)
    for outage in outages:
        silent[outage.station].append(outage)
    return [_of_station(name, union(heard[name]), silent[name], blindness, plan, period) for name in stations]


def _of_station(
    station: str, heard: list[Interval], outages: list[Outage], blindness: Blindness, plan: Plan, period: Interval
) -> Availability:
    windows = [(window.start, window.end) for window in plan.maintenance if window.covers(station)]
    retired = station in plan.stations and plan.stations[station].retired
    up, down, link = length(heard), 0.0, 0.0
    for outage in outages:
        span = span_of(outage, period)
        if outage.added_by_operator:
            # An operator's addition lies on top of time that had been counted as up.
            lost = length(intersection(heard, [span]))
            up -= lost
        else:
            excused = union(windows + blindness.during(outage.evidence.paths, *span, outage.silent_since))
            lost = span[1] - span[0] - length(intersection(excused, [span]))
        if outage.cause not in _EXCUSED and not (retired and outage.end is None):
            down += lost
            link += lost if outage.cause is Cause.LINK else 0.0
    return Availability(
        station,
        up / (up + down) if up + down > 0 else None,
        up / HOUR,
        down / HOUR,
        link / HOUR,
        max(0.0, period[1] - period[0] - up - down) / HOUR,
        sum(outage.cause not in _EXCUSED for outage in outages),
        sum(outage.cause is Cause.FAILURE and outage.start >= period[0] for outage in outages),
    )
