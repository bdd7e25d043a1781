"""Imported history in SQL. It has tables of its own, which a running daemon only ever reads."""

import sqlite3
from dataclasses import fields
from functools import partial
from operator import attrgetter
from typing import Any

from adapters.storage.database import dump, load_state, save_state
from adapters.storage.database import load as from_json
from collector.history.rows import FailureRow, InstallationRow, Rows, SpellRow
from collector.record.archived import Archived

_REVISION = "imports"
_TABLES: dict[str, tuple[str, Any]] = {
    "installations": ("imported_stays", InstallationRow),
    "failures": ("imported_failures", FailureRow),
    "spells": ("imported_spells", SpellRow),
}
_FLAGS = ("in_place", "failed", "still_down", "confirmed", "retired", "unexplained")
_READERS: dict[str, Any] = dict.fromkeys(_FLAGS, bool) | {"archived": partial(from_json, Archived)}
sqlite3.register_adapter(Archived, dump)


def revision(db: sqlite3.Connection) -> int:
    """Grows with every import that changes something."""
    return load_state(db, _REVISION, int) or 0


def load(db: sqlite3.Connection) -> Rows:
    return Rows(**{name: _rows(db, table, kind) for name, (table, kind) in _TABLES.items()})


def count(db: sqlite3.Connection) -> int:
    return sum(db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table, _ in _TABLES.values())


def noted(db: sqlite3.Connection) -> list[FailureRow]:
    return _rows(db, "imported_failures WHERE note IS NOT NULL", FailureRow)


def _rows(db: sqlite3.Connection, table: str, kind: Any) -> list[Any]:
    readers = [_READERS.get(field.name) for field in fields(kind)]
    return [
        kind(*(read(cell) if read and cell is not None else cell for read, cell in zip(readers, row, strict=True)))
        for row in db.execute(f"SELECT * FROM {table} ORDER BY rowid")
    ]


def store(db: sqlite3.Connection, rows: Rows) -> None:
    for name, (table, kind) in _TABLES.items():
        columns = [field.name for field in fields(kind)]
        db.execute(f"DELETE FROM {table}")
        insert = f"INSERT INTO {table} VALUES ({', '.join('?' * len(columns))})"
        db.executemany(insert, map(attrgetter(*columns), getattr(rows, name)))
    mark_changed(db)


def mark_changed(db: sqlite3.Connection) -> None:
    """Have a running daemon read the imported history again."""
    save_state(_REVISION, revision(db) + 1)(db)
