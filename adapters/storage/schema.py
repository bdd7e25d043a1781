"""The database's format. Each folder in migrations/ leads to the next one, and is never edited once released."""

import sqlite3
from collections.abc import Iterator
from pathlib import Path

from adapters.errors import StorageError

APPLICATION_ID = 0x52657757  # "RewW": tells our files from other SQLite ones

_FORMATS = sorted((Path(__file__).parent / "migrations").iterdir(), key=lambda folder: int(folder.name))
MIGRATIONS = ["".join(path.read_text("utf-8") for path in sorted(folder.glob("*.sql"))) for folder in _FORMATS]


def migrate(db: sqlite3.Connection) -> None:
    """Bring the file up to date, wholly or not at all."""
    if _version(db) == len(MIGRATIONS):
        return
    db.execute("BEGIN IMMEDIATE")
    with db:
        for script in MIGRATIONS[_version(db) :]:
            for statement in _statements(script):
                db.execute(statement)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _statements(script: str) -> Iterator[str]:
    """`executescript` would commit, and a trigger has semicolons of its own."""
    statement = ""
    for part in script.split(";"):
        if sqlite3.complete_statement(statement := f"{statement}{part};"):
            yield statement
            statement = ""


def _version(db: sqlite3.Connection) -> int:
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    ours = db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
    if not ours and db.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise StorageError("it is not a refwatch database")
    if version > len(MIGRATIONS):
        raise StorageError(
            f"it was written by a newer refwatch (format {version}; this one reads up to {len(MIGRATIONS)})"
        )
    return version
