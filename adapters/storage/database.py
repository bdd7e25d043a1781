"""The SQLite file: one connection that writes, and a fresh one for each reader."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from adapters.errors import StorageError
from adapters.storage.schema import migrate

FILE_NAME = "refwatch.db"
_BUSY_TIMEOUT_S = 30

T = TypeVar("T")
Write = Callable[[sqlite3.Connection], object]


class Database:
    def __init__(self, data_dir: Path) -> None:
        self.path = data_dir / FILE_NAME
        with self._explained("open"):
            data_dir.mkdir(parents=True, exist_ok=True)
            self._writer = self._connect()
            try:
                migrate(self._writer)
                self._writer.execute("PRAGMA journal_mode = WAL")
                self._writer.execute("PRAGMA synchronous = FULL")
            except BaseException:
                self._writer.close()
                raise

    def write(self, action: Callable[[sqlite3.Connection], T]) -> T:
        """Run the action as one transaction, on disk when this returns. One thread at a time."""
        with self._explained("write"), self._writer:
            self._writer.execute("BEGIN IMMEDIATE")
            return action(self._writer)

    def read(self, query: Callable[[sqlite3.Connection], T]) -> T:
        """Run the query on one consistent view. Any thread may."""
        with self._explained("read"), closing(self._connect()) as db:
            db.execute("BEGIN")
            return query(db)

    def close(self) -> None:
        self._writer.close()

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self.path, _BUSY_TIMEOUT_S, isolation_level=None, check_same_thread=False)

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, StorageError) as error:
            raise StorageError(f"cannot {verb} {self.path}: {error}") from error


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def dump(value: Any, kind: Any = None) -> str:
    kind = kind or type(value)
    return _adapter(kind).dump_json(value).decode()


def load(kind: type[T], body: str) -> T:
    value: T = _adapter(kind).validate_json(body)  # type: ignore[arg-type]
    return value


def save_state(key: str, value: Any, kind: Any = None) -> Write:
    """Keep one small document under a name."""
    row = key, dump(value, kind)
    return lambda db: db.execute("INSERT OR REPLACE INTO state VALUES (?, ?)", row)


def load_state(db: sqlite3.Connection, key: str, kind: type[T]) -> T | None:
    row = db.execute("SELECT body FROM state WHERE key = ?", (key,)).fetchone()
    return load(kind, row[0]) if row else None
