"""How much of a period each station was heard. Time that we could not watch counts neither way."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from collector.clock import HOUR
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
    archived: Mapping[str, Archived] | None = None,
) -> list[Availability]:
    """`archived` speaks for the time before the record: a station was up in its files, and down in its own gaps."""
    heard: dict[str, list[Interval]] = defaultdict(list)
    for stint in stints:
        heard[stint.station] += intersection([(stint.start, stint.end)], [period])
    silent: dict[str, list[Outage]] = defaultdict(list)
    for outage in outages:
        silent[outage.station].append(outage)
    past = {name: (archived or {}).get(name, Archived()).within(*period) for name in stations}
    return [_of_station(name, union(heard[name]), silent[name], past[name], blindness, plan, period) for name in past]


def _of_station(
    station: str,
    heard: list[Interval],
    outages: list[Outage],
    past: Archived,
    blindness: Blindness,
    plan: Plan,
    period: Interval,
) -> Availability:
    planned = [part for gap in past.missing for part in plan.planned(station, *gap)]
    missing = difference(past.missing, union(planned))
    up, down, link = length(heard + past.logged), length(missing), 0.0
    for outage in outages:
        span = span_of(outage, period)
        if outage.added_by_operator:
            # An operator's addition lies on top of time that had been counted as up.
            lost = length(intersection(heard, [span]))
            up -= lost
        else:
            lost = length(intersection(_unexcused(outage, blindness, plan, period), [span]))
        if outage.operator_cause not in _EXCUSED:
            down += lost
            link += lost if outage.cause is Cause.LINK else 0.0
    return Availability(
        station,
        up / (up + down) if up + down > 0 else None,
        up / HOUR,
        down / HOUR,
        link / HOUR,
        max(0.0, period[1] - period[0] - up - down) / HOUR,
        len(missing) + sum(outage.cause not in _EXCUSED for outage in outages),
        sum(outage.cause is Cause.FAILURE and outage.start >= period[0] for outage in outages),
    )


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
