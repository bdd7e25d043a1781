"""The running units, riskiest first, each with what else is known about it."""

import sqlite3
from collections import defaultdict

from adapters.storage import alerts, lookups, results
from collector.clock import DAY
from collector.record.outage import Cause
from estimator.wording import at_least, counted
from refwatch.analysis.estimates import UNITS
from refwatch.views import Document

_RECENT_DAYS = 30
_WARNINGS = ("ParameterDrift", "ExcursionForecast", "LimitExceeded")


def latest_units(db: sqlite3.Connection, now: float) -> list[Document]:
    """Return the ranking by the risks of the daemon's latest run."""
    return ranked_units(db, assessed_units(db), now)


def assessed_units(db: sqlite3.Connection) -> list[Document]:
    """Return the units of the daemon's latest run, riskiest first and without reasons."""
    return sorted((unit for run in results.latest(db, UNITS) for unit in run.body["units"]), key=lambda u: -u["risk"])


def ranked_units(db: sqlite3.Connection, units: list[Document], now: float) -> list[Document]:
    """Return the assessed units with their reasons. These are there to be read, and do not enter the risk."""
    restarts: dict[str, list[float]] = defaultdict(list)
    for outage in lookups.outages_during(db, now - _RECENT_DAYS * DAY, now):
        if outage.cause is Cause.RESTART:
            restarts[outage.station].append(outage.start)
    warnings: dict[str, list[str]] = defaultdict(list)
    for condition in (alert.condition for alert in alerts.firing(db) if alert.condition.name in _WARNINGS):
        warnings[condition.about["station"]].append(condition.summary)

    def with_reasons(unit: Document) -> Document:
        own = sum(start >= unit["since"] for start in restarts[unit["station"]])
        reasons = [f"Age: {at_least(unit['age_hours'])}"]
        reasons += [f"{counted(own, 'restart')} in the last {_RECENT_DAYS} days"] if own else []
        return {key: unit[key] for key in unit if key != "since"} | {"reasons": reasons + warnings[unit["station"]]}

    return sorted(map(with_reasons, units), key=lambda u: (-u["risk"], -len(u["reasons"]), u["station"] or ""))
