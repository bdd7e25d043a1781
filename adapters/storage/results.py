"""The runs of the scheduled jobs: one JSON document for each group or station."""

import json
import sqlite3
from typing import Any, NamedTuple

from adapters.storage.database import Write


class Result(NamedTuple):
    subject: str
    time: float
    body: dict[str, Any]


def save(kind: str, time: float, bodies: dict[str, dict[str, Any]]) -> Write:
    texts = {subject: json.dumps(body, allow_nan=False) for subject, body in bodies.items()}

    def write(db: sqlite3.Connection) -> None:
        (run,) = db.execute("SELECT coalesce(max(run), 0) + 1 FROM results WHERE kind = ?", (kind,)).fetchone()
        rows = [(kind, run, subject, time, text) for subject, text in texts.items()]
        db.executemany("INSERT INTO results VALUES (NULL, ?, ?, ?, ?, ?)", rows)

    return write


def replace(kind: str, time: float, bodies: dict[str, dict[str, Any]]) -> Write:
    """Save a run in place of the earlier ones, for results that can be worked out again and would pile up."""
    write = save(kind, time, bodies)
    return lambda db: (db.execute("DELETE FROM results WHERE kind = ?", (kind,)), write(db))


def latest(db: sqlite3.Connection, kind: str) -> list[Result]:
    return _select(db, "run = (SELECT max(run) FROM results WHERE kind = :kind) ORDER BY subject", {"kind": kind})


def over_time(db: sqlite3.Connection, kind: str, subject: str, start: float, end: float) -> list[Result]:
    values = {"kind": kind, "subject": subject, "start": start, "end": end}
    return _select(db, "subject = :subject AND time BETWEEN :start AND :end ORDER BY time", values)


def _select(db: sqlite3.Connection, clauses: str, values: dict[str, Any]) -> list[Result]:
    rows = db.execute(f"SELECT subject, time, body FROM results WHERE kind = :kind AND {clauses}", values)
    return [Result(subject, time, json.loads(body)) for subject, time, body in rows]
