"""The log of what operators have done. It is only ever added to."""

import sqlite3
from typing import Any, NamedTuple

from adapters.errors import InputError
from adapters.storage.verdicts import MAX_NOTE
from collector.clock import iso


class Act(NamedTuple):
    """Who is acting, when, and why."""

    actor: str
    time: float
    note: str = ""


def log(db: sqlite3.Connection, act: Act, action: str, subject: str) -> None:
    row = act.time, act.actor, action, subject, note_of(act)
    db.execute("INSERT INTO actions VALUES (NULL, ?, ?, ?, ?, ?)", row)


def note_of(act: Act) -> str:
    if len(act.note) > MAX_NOTE:
        raise InputError(f"the note is longer than {MAX_NOTE} characters")
    return act.note.encode(errors="replace").decode()


def newest_id(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM actions").fetchone()[0])


def recent(db: sqlite3.Connection, limit: int) -> list[dict[str, Any]]:
    rows = db.execute("SELECT time, actor, action, subject, note FROM actions ORDER BY id DESC LIMIT ?", (limit,))
    return [
        {"time": iso(time), "actor": actor, "action": action, "subject": subject, "note": note}
        for time, actor, action, subject, note in rows
    ]
