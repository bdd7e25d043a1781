"""Alerts in SQL, firing and past."""

import sqlite3
from collections.abc import Mapping

from adapters.storage.database import Write, dump, load
from collector.alerts.book import Alert
from collector.alerts.notifier import Thread


def save(alerts: list[Alert]) -> Write:
    rows = [(alert.fingerprint, alert.starts_at, alert.ends_at, dump(alert)) for alert in alerts]
    return lambda db: db.executemany("INSERT OR REPLACE INTO alerts VALUES (?, ?, ?, ?)", rows)


def firing(db: sqlite3.Connection) -> list[Alert]:
    rows = db.execute("SELECT body FROM alerts WHERE ends_at IS NULL ORDER BY starts_at DESC")
    return [load(Alert, body) for (body,) in rows]


def resolved(db: sqlite3.Connection, limit: int) -> list[Alert]:
    rows = db.execute("SELECT body FROM alerts WHERE ends_at IS NOT NULL ORDER BY ends_at DESC LIMIT ?", (limit,))
    return [load(Alert, body) for (body,) in rows]


def save_threads(changes: Mapping[str, Thread | None]) -> Write:
    kept = [(fingerprint, dump(thread)) for fingerprint, thread in changes.items() if thread]
    over = [(fingerprint,) for fingerprint, thread in changes.items() if thread is None]

    def write(db: sqlite3.Connection) -> None:
        db.executemany("INSERT OR REPLACE INTO alert_threads VALUES (?, ?)", kept)
        db.executemany("DELETE FROM alert_threads WHERE fingerprint = ?", over)

    return write


def threads(db: sqlite3.Connection) -> list[Thread]:
    return [load(Thread, body) for (body,) in db.execute("SELECT body FROM alert_threads")]
