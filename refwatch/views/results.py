"""What the scheduled jobs have stored: estimates and early warnings."""

import math
import sqlite3

from adapters.storage import lookups, results
from collector.clock import iso
from refwatch.analysis.estimates import ESTIMATE, TOTAL
from refwatch.analysis.findings import INSUFFICIENT, OK, WARNING
from refwatch.views import Document

ANALYSES = ("rate_change", "flow", "drift", "excursions", "signals", "network")
_HISTORY_POINTS = 300


def latest_estimates(db: sqlite3.Connection) -> list[Document]:
    return [result.body | {"time": iso(result.time)} for result in results.latest(db, ESTIMATE)]


def fleet_total(db: sqlite3.Connection, until: float = math.inf) -> Document | None:
    """Return the last forecast for the whole fleet that was made by then."""
    return next((result.body for result in lookups.results_as_of(db, TOTAL, until)), None)


def bound_over_time(db: sqlite3.Connection, group: str, until: float) -> list[tuple[float, float]]:
    points = lookups.sampled_values(db, ESTIMATE, group, "$.calibrated.mttf.lower", until, _HISTORY_POINTS)
    return [(time, lower) for time, lower in points if lower is not None]


def latest_analyses(db: sqlite3.Connection, kind: str, subject: str | None = None) -> list[Document]:
    found = results.latest(db, kind) if subject is None else filter(None, [lookups.result_of(db, kind, subject)])
    return [result.body | {"subject": result.subject, "time": iso(result.time)} for result in found]


def station_outlooks(db: sqlite3.Connection, station: str) -> dict[str, list[tuple[str, Document]]]:
    """Return each quantity's findings with their kinds. The first is its outlook: the gravest, or else the drift."""
    outlooks: dict[str, list[tuple[str, Document]]] = {}
    for kind in ("drift", "excursions"):
        result = lookups.result_of(db, kind, station)
        for quantity, found in result.body.items() if result else ():
            if found:
                outlooks.setdefault(quantity, []).append((kind, found))
    gravity = (WARNING, OK, INSUFFICIENT).index
    return {name: sorted(each, key=lambda pair: gravity(pair[1]["status"])) for name, each in outlooks.items()}
