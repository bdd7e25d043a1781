"""What is wrong where, since when, and so which station to visit next."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from collector.alerts.book import Alert
from collector.record.problems import Problem
from collector.record.record import Record
from collector.record.station import Station
from refwatch.views import Document

# The gravest first.
KINDS = ("dead", "maybe_dead", "silent", "unreadable", "running_out", "fading", "files", "likeliest")
_KIND_OF_ALERT = {
    "SourceProblem": "unreadable",
    "LimitExceeded": "running_out",
    "ParameterDrift": "running_out",
    "ExcursionForecast": "running_out",
    "SignalDegraded": "fading",
    "DataMissing": "files",
}
_LIKELIEST = 5
_CLEARLY_MORE = 1.01


class Reason(NamedTuple):
    kind: str
    text: str
    since: float | None = None
    detail: str = ""


class Visit(NamedTuple):
    station: str
    reasons: list[Reason]  # the gravest first
    unit: Document | None  # as `assessed_units` gives it


def began(alert: Alert, record: Record, problems: Iterable[Problem]) -> float:
    """Return when the trouble began, which an alert waits a while to be sure of."""
    name, about = alert.condition.name, alert.condition.about
    station, starts = record.stations.get(about.get("station", "")), []
    if name in ("StationDown", "ReceiverFailed") and station:
        starts = [station.open_outage.start if station.open_outage else alert.starts_at]
    elif name == "CollectorBlind":
        starts = [each.start for each in record.blindness.current if each.path == about["source"]]
    elif name == "SourceProblem" and "problem" not in about:
        starts = [p.since for p in problems if (p.source, p.station) == (about["source"], about.get("station"))]
    elif name == "DataMissing" and station and station.state.archive:
        starts = [station.state.archive.end]
    return min([alert.condition.onset or alert.starts_at, alert.starts_at, *starts])


def by_station(firing: Iterable[Alert]) -> dict[str, list[Alert]]:
    found = defaultdict(list)
    for alert in firing:
        if station := alert.condition.about.get("station"):
            found[station].append(alert)
    return dict(found)


def visits(record: Record, firing: list[Alert], problems: list[Problem], units: list[Document]) -> list[Visit]:
    """Return the stations worth a visit, the most pressing first. `units` are the running ones, riskiest first.

    A station that we cannot see, or that may be silent by plan, gives no reason to travel.
    """
    alerts, unit_at = by_station(firing), {unit["station"]: unit for unit in reversed(units)}
    states = {name: record.state_of(station) for name, station in record.stations.items()}
    running = [unit for unit in units if states.get(unit["station"]) in ("up", "degraded")]
    # To name some of many units that are alike would be to pick at random.
    ordinary = min((unit["risk"] for unit in running[: _LIKELIEST + 1]), default=0.0)
    likeliest = {unit["station"] for unit in running[:_LIKELIEST] if unit["risk"] > _CLEARLY_MORE * ordinary}
    found = []
    for name, state in states.items():
        station = record.stations[name]
        if state == "retired" or name in station.plan.paused:
            continue
        reasons = _of_state(station, state, alerts.get(name, []))
        for alert in alerts.get(name, ()):
            condition = alert.condition
            if (kind := _KIND_OF_ALERT.get(condition.name)) and "problem" not in condition.about:
                reasons.append(Reason(kind, condition.summary, began(alert, record, problems), condition.description))
        if name in likeliest:
            reasons.append(Reason("likeliest", "Its receiver is among the likeliest to fail"))
        if reasons:
            found.append(Visit(name, sorted(reasons, key=lambda each: KINDS.index(each.kind)), unit_at.get(name)))
    return sorted(found, key=_urgency)


def _of_state(station: Station, state: str, alerts: list[Alert]) -> list[Reason]:
    outage = station.open_outage
    if state == "failed" and outage:
        if outage.confirmed:
            return [Reason("dead", "Its receiver has been dead", outage.start, "Take a spare.")]
        advice = "Its receiver may have failed. Rule out the link and the power before you go, and take a spare."
        return [Reason("maybe_dead", "It has been silent", outage.start, advice)]
    silent = next((each.condition for each in alerts if each.condition.name == "StationDown"), None)
    if silent and state == "down" and outage:
        return [Reason("silent", "It has been silent", outage.start, silent.description)]
    if silent and state == "waiting":
        return [Reason("unreadable", "It has never given a reading", None, "Check its address before you go.")]
    return []


def _urgency(visit: Visit) -> tuple[int, int, float, str]:
    first = visit.reasons[0]
    longest_or_riskiest = first.since or -(visit.unit["risk"] if visit.unit else 0.0)
    return KINDS.index(first.kind), -len(visit.reasons), longest_or_riskiest, visit.station
