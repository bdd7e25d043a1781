"""What each correction did to outages' verdicts, kept so that it can be taken back."""

import json
import sqlite3
from collections.abc import Iterable
from typing import NamedTuple

from adapters.storage import record
from adapters.storage.database import dump, load
from collector.record.outage import Outage


class Ruling(NamedTuple):
    before: Outage
    after: Outage


def keep(db: sqlite3.Connection, correction: int, rulings: Iterable[Ruling]) -> None:
    rows = ((correction, before.id, dump(before), dump(after)) for before, after in rulings)
    db.executemany("INSERT INTO rulings VALUES (?, ?, ?, ?)", rows)


def of(db: sqlite3.Connection, correction: int) -> list[Ruling]:
    rows = db.execute("SELECT before, after FROM rulings WHERE correction = ?", (correction,))
    return [Ruling(load(Outage, before), load(Outage, after)) for before, after in rows]


def judged_anew(db: sqlite3.Connection, corrections: Iterable[int]) -> list[Outage]:
    """Return, as they are now, the outages whose automatic verdicts these corrections changed."""
    ruled = "id IN (SELECT outage FROM rulings WHERE correction IN (SELECT value FROM json_each(?)))"
    return record.outages(db, ruled, (json.dumps([*corrections]),))


def later_ones(db: sqlite3.Connection, correction: int) -> set[int]:
    """Return the later corrections that ruled on any of the same outages."""
    rows = db.execute(
        "SELECT later.correction FROM rulings own JOIN rulings later USING (outage) "
        "WHERE own.correction = ? AND later.correction > own.correction",
        (correction,),
    )
    return {number for (number,) in rows}
