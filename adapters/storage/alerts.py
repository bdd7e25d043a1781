"""Alerts in SQL, firing and past."""

import sqlite3

from adapters.storage.database import Write, dump, load
from collector.alerts import Alert


def save(alerts: list[Alert]) -> Write:
    rows = [(alert.fingerprint, alert.starts_at, alert.ends_at, dump(alert)) for alert in alerts]
    return lambda db: db.executemany("INSERT OR REPLACE INTO alerts VALUES (?, ?, ?, ?)", rows)


def firing(db: sqlite3.Connection) -> list[Alert]:
    rows = db.execute("SELECT body FROM alerts WHERE ends_at IS NULL ORDER BY starts_at DESC")
    return [load(Alert, body) for (body,) in rows]


def resolved(db: sqlite3.Connection, limit: int) -> list[Alert]:
    rows = db.execute("SELECT body FROM alerts WHERE ends_at IS NOT NULL ORDER BY ends_at DESC LIMIT ?", (limit,))
    return [load(Alert, body) for (body,) in rows]
