"""What earlier scans learnt of each file. It is kept outside the archive, and may be deleted at any time."""

import json
import os
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

from adapters.cache_folder import cache_folder
from adapters.rinex.names import FileStamp

_FILE_NAME = "rinex-1.sqlite"  # a new number whenever the entries or their meaning change
_BATCH = 2000


def cache_path() -> Path:
    return cache_folder() / _FILE_NAME


class Cache:
    """JSON by a file's path, size and time of change. If it cannot be used, `problem` says why and scans go on."""

    def __init__(self, path: Path) -> None:
        self.path, self.problem = path, ""
        self._unsaved: list[tuple[bytes, int, int, str]] = []
        self._db: sqlite3.Connection | None = None
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(path)
            self._db.execute("CREATE TABLE IF NOT EXISTS files (path PRIMARY KEY, size, mtime_ns, entry) WITHOUT ROWID")
        except (OSError, sqlite3.Error) as error:
            self._give_up(error)

    def get(self, file: FileStamp) -> Any:
        try:
            query = "SELECT entry FROM files WHERE path = ? AND size = ? AND mtime_ns = ?"
            row = self._db and self._db.execute(query, _key(file)).fetchone()
            return json.loads(row[0]) if row else None
        except (sqlite3.Error, ValueError) as error:
            return self._give_up(error)

    def put(self, file: FileStamp, entry: Any) -> None:
        self._unsaved.append((*_key(file), json.dumps(entry)))
        if len(self._unsaved) >= _BATCH:  # so that an interrupted scan need not start again
            self._save()

    def close(self) -> None:
        self._save()
        if self._db:
            self._db.close()

    def _save(self) -> None:
        try:
            if self._db and self._unsaved:
                with self._db:
                    self._db.executemany("INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?)", self._unsaved)
        except sqlite3.Error as error:
            self._give_up(error)
        self._unsaved = []

    def _give_up(self, error: Exception) -> None:
        if self._db:
            self._db.close()
        self._db, self.problem = None, getattr(error, "strerror", None) or str(error)
        if getattr(error, "sqlite_errorname", "") in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            with suppress(OSError):
                self.path.unlink()


def _key(file: FileStamp) -> tuple[bytes, int, int]:
    return os.fsencode(os.path.abspath(file.path)), file.size, file.mtime_ns  # noqa: PTH100
