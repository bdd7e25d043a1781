"""Which stay each imported failure belongs to, and which of them are one failure told twice."""

import math
from collections import defaultdict
from typing import NamedTuple

from collector.clock import DAY
from collector.history.identities import same_serial
from collector.history.rows import LoggedFailure
from collector.history.watched import SLACK_S, Sight, grouped
from collector.record.installation import ImportedInstallation
from collector.record.outage import Cause, Outage

_REMOVED_WITHIN_S = 60 * DAY  # a unit taken away this soon after it failed was not repaired in between


class Report(NamedTuple):
    failure: LoggedFailure
    removal_of: ImportedInstallation | None = None  # None: it is from a failure log


def place(
    reports: list[Report], stays: list[ImportedInstallation], sight: Sight
) -> tuple[dict[int, list[Report]], list[LoggedFailure], list[LoggedFailure]]:
    """Each report under the index of its stay; then the unplaced failures, and the disputed."""
    at_station = grouped(range(len(stays)), lambda index: stays[index].station)
    by_serial = grouped(range(len(stays)), lambda index: (stays[index].serial or "").upper())
    placed: dict[int, list[Report]] = defaultdict(list)
    unplaced, disputed = [], []
    for report in reports:
        failure = report.failure
        indexes = at_station[failure.station] if failure.station else by_serial[(failure.serial or "").upper()]
        distance, index = min(((_distance(report, stays[i]), i) for i in indexes), default=(math.inf, 0))
        if sight.has(failure):
            if distance <= SLACK_S and abs(stays[index].last_seen - failure.time) <= SLACK_S:
                stays[index].failed = True
        elif sight.was_watching(failure):
            disputed.append(failure)
        elif distance <= SLACK_S:
            placed[index].append(report)
        else:
            unplaced.append(failure)
    return placed, unplaced, disputed


def _distance(report: Report, stay: ImportedInstallation) -> float:
    """How far the failure lies outside the stay. On the day of a swap, it is the old unit's."""
    failure, removed = report
    if removed is stay:
        return -1
    if failure.serial and stay.serial and not same_serial(failure.serial, stay.serial):
        return math.inf
    if removed and removed.unit == stay.unit and stay.first_seen <= removed.first_seen < stay.last_seen:
        return 0  # the two were joined
    if failure.time <= stay.first_seen + DAY:
        return max(stay.first_seen - failure.time, 1.5 * DAY)
    return max(0.0, failure.time - (stay.until if stay.in_place and not removed else stay.last_seen))


def as_outages(stay: ImportedInstallation, reports: list[Report]) -> list[Outage]:
    reports = sorted(reports, key=lambda report: report.failure.time)
    last_logged = next((report.failure for report in reversed(reports) if report.removal_of is None), None)
    if stay.in_place and last_logged:  # it cannot have failed without being in service until then
        stay.last_seen = max(stay.last_seen, min(last_logged.time, stay.until))
    outages: list[Outage] = []
    back = -math.inf
    for failure, _ in reports:
        start = min(max(failure.time, stay.first_seen), stay.last_seen)
        if start >= back + DAY:
            name = f"{stay.station}-i{-stay.number}.{len(outages) + 1}"
            outages.append(Outage(name, stay.station, start, installation=stay.number, reason="imported"))
        removed_soon = not stay.in_place and stay.failed is not False and stay.last_seen - start <= _REMOVED_WITHIN_S
        for_good = failure is last_logged and failure.end is None and (failure.still_down or removed_soon)
        back = stay.last_seen if for_good else min(max(back, failure.end or start, start), stay.last_seen)
        outages[-1].end, outages[-1].automatic_cause = back, Cause.FAILURE
        if failure.confirmed:
            outages[-1].operator_cause = Cause.FAILURE
    return outages
