"""Which stay each imported failure belongs to, and which of them are one failure told twice."""

import math
from collections import defaultdict
from typing import NamedTuple

from collector.clock import DAY
from collector.history.noted import noted_id
from collector.history.rows import DATE_SLACK_S, FailureRow, serial_key
from collector.history.watched import Watched, grouped
from collector.record.installation import ImportedInstallation
from collector.record.outage import Cause, Outage

_REMOVED_WITHIN_S = 60 * DAY  # a unit taken away this soon after it failed was not repaired in between
_SAME_FAILURE_S = DAY  # a second report this soon after a failure's end tells of the same failure
_SWAP_DAY_S = DAY  # files date a failure and the swap that followed it on the same day

# Distances from a failure to an installation, where it is not the time between them. The least one wins.
_ITS_OWN_REMOVAL = -1.0  # beats every installation that merely covers the date
_INSIDE = 0.0
# Over a day, so that the unit removed on that day wins; within the slack, so that a first unit still takes it.
_JUST_FITTED = (_SWAP_DAY_S + DATE_SLACK_S) / 2


class Report(NamedTuple):
    failure: FailureRow
    removal_of: ImportedInstallation | None = None  # None: it is from a failure log


def place(
    reports: list[Report], installations: list[ImportedInstallation], seen: Watched
) -> tuple[dict[int, list[Report]], list[FailureRow], list[FailureRow]]:
    """Return the reports by the index of their installation, the failures that fit none, and the disputed."""
    at_station: dict[str, list[int]] = defaultdict(list)
    by_serial: dict[str | None, list[int]] = defaultdict(list)
    for index, each in enumerate(installations if reports else ()):
        at_station[each.station].append(index)
        by_serial[each.serial and serial_key(each.serial)].append(index)
    unnamed = grouped(by_serial[None], lambda index: installations[index].station)

    def candidates(failure: FailureRow) -> list[int]:
        if not failure.serial:
            return at_station[failure.station or ""]
        named = by_serial[serial_key(failure.serial)]
        if not failure.station:
            return named
        return [i for i in named if installations[i].station == failure.station] + unnamed[failure.station]

    placed: dict[int, list[Report]] = defaultdict(list)
    unplaced, disputed = [], []
    for report in reports:
        failure = report.failure
        distances = ((_distance(report, installations[index]), index) for index in candidates(failure))
        distance, index = min(distances, default=(math.inf, 0))
        if seen.has(failure):
            if distance <= DATE_SLACK_S and abs(installations[index].last_seen - failure.time) <= DATE_SLACK_S:
                installations[index].failed = True
        elif seen.was_watching(failure):
            disputed.append(failure)
        elif distance <= DATE_SLACK_S:
            placed[index].append(report)
        else:
            unplaced.append(failure)
    return placed, unplaced, disputed


def _distance(report: Report, installation: ImportedInstallation) -> float:
    """Return how far the failure lies outside the installation, in seconds. On a swap's day the old unit is nearer."""
    failure, removed = report
    if removed is installation:
        return _ITS_OWN_REMOVAL
    if (
        removed
        and removed.unit == installation.unit
        and installation.first_seen <= removed.first_seen < installation.last_seen
    ):
        return _INSIDE  # the two were joined
    if failure.time <= installation.first_seen + _SWAP_DAY_S:
        return max(installation.first_seen - failure.time, _JUST_FITTED)
    return max(
        _INSIDE,
        failure.time - (installation.until if installation.in_place and not removed else installation.last_seen),
    )


def _tells_of_removal(report: Report, installation: ImportedInstallation) -> bool:
    """Whether it is dated by the unit's removal, and not by its failing."""
    noted = report.failure.note is not None and not installation.in_place
    return report.removal_of is not None or (noted and report.failure.time >= installation.last_seen)


def as_outages(installation: ImportedInstallation, reports: list[Report]) -> list[Outage]:
    if not reports:
        return []
    reports = sorted(reports, key=lambda report: report.failure.time)
    logged = [report.failure for report in reports if not _tells_of_removal(report, installation)]
    last_logged = logged[-1] if logged else None
    if installation.in_place and last_logged:  # it cannot have failed without being in service until then
        installation.last_seen = max(installation.last_seen, min(last_logged.time, installation.until))
    outages: list[Outage] = []
    back = -math.inf
    for failure, _ in reports:
        start = min(max(failure.time, installation.first_seen), installation.last_seen)
        if start >= back + _SAME_FAILURE_S:
            name, reason = f"{installation.station}-i{-installation.number}.{len(outages) + 1}", "imported"
            if failure.note:
                name, reason = noted_id(failure), f"imported: {failure.note}"
            outages.append(Outage(name, installation.station, start, installation=installation.number, reason=reason))
        removed_soon = (
            not installation.in_place
            and installation.failed is not False
            and installation.last_seen - start <= _REMOVED_WITHIN_S
        )
        for_good = failure is last_logged and failure.end is None and (failure.still_down or removed_soon)
        back = (
            installation.last_seen if for_good else min(max(back, failure.end or start, start), installation.last_seen)
        )
        outages[-1].end, outages[-1].automatic_cause = back, Cause.FAILURE
        if failure.confirmed:
            outages[-1].operator_cause = Cause.FAILURE
    return outages
