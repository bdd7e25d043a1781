"""Imported history in SQL. It has tables of its own, which a running daemon only ever reads."""

import sqlite3
from dataclasses import fields
from operator import attrgetter
from typing import Any

from adapters.storage.database import load_state, save_state
from collector.history.rows import LoggedFailure, Past, Stay, TabulatedSpell

_REVISION = "imports"
_TABLES: dict[str, Any] = {"stays": Stay, "failures": LoggedFailure, "spells": TabulatedSpell}
_FLAGS = {"in_place", "failed", "still_down", "confirmed", "retired", "unexplained"}


def revision(db: sqlite3.Connection) -> int:
    """Grows with every import that changes something."""
    return load_state(db, _REVISION, int) or 0


def load(db: sqlite3.Connection) -> Past:
    return Past(**{name: _rows(db, name, kind) for name, kind in _TABLES.items()})


def _rows(db: sqlite3.Connection, name: str, kind: Any) -> list[Any]:
    flags = [field.name in _FLAGS for field in fields(kind)]
    return [
        kind(*(bool(cell) if flag and cell is not None else cell for flag, cell in zip(flags, row, strict=True)))
        for row in db.execute(f"SELECT * FROM imported_{name} ORDER BY rowid")
    ]


def store(db: sqlite3.Connection, past: Past) -> None:
    for name, kind in _TABLES.items():
        columns = [field.name for field in fields(kind)]
        db.execute(f"DELETE FROM imported_{name}")
        insert = f"INSERT INTO imported_{name} VALUES ({', '.join('?' * len(columns))})"
        db.executemany(insert, map(attrgetter(*columns), getattr(past, name)))
    save_state(_REVISION, revision(db) + 1)(db)
