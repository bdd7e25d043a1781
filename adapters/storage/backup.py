"""Copies of the database, taken while it is in use, and put back."""

import os
import shutil
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from adapters.errors import InputError, StorageError
from adapters.storage.database import FILE_NAME
from adapters.storage.schema import APPLICATION_ID, migrate

_COMPANIONS = ("", "-wal", "-shm")


def back_up(database: Path, target: Path) -> None:
    """The target appears only once it is whole and on disk."""
    if target.exists():
        raise InputError(f"{target} already exists; name a new file")
    if not target.parent.is_dir():
        raise InputError(f"there is no folder {target.parent}")
    with _draft(target) as draft:
        with closing(sqlite3.connect(database)) as db:
            db.execute("VACUUM INTO ?", (str(draft),))
        _publish(draft, target)


def restore(backup: Path, data_dir: Path) -> Path | None:
    """Returns where the database that was there has been moved to. The caller holds the folder's lock."""
    if not backup.is_file():
        raise InputError(f"there is no file {backup}")
    target, kept = data_dir / FILE_NAME, None
    with _draft(target) as draft:
        # A database that was moved aside may still have its last commits in its log.
        for suffix in _COMPANIONS[:2]:
            if (part := Path(f"{backup}{suffix}")).exists():
                shutil.copyfile(part, f"{draft}{suffix}")
        try:
            _verify(draft)
        except (sqlite3.Error, StorageError) as error:
            raise InputError(f"{backup} cannot be restored, so nothing was changed: {error}") from None
        if target.exists():
            kept = _unused(data_dir, f"replaced-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}")
        for suffix in _COMPANIONS:
            if (part := Path(f"{target}{suffix}")).exists():
                part.replace(f"{kept or _unused(data_dir, 'orphaned')}{suffix}")
        _publish(draft, target)
    return kept


def _verify(path: Path) -> None:
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise StorageError("it is not a refwatch database")
        if db.execute("PRAGMA quick_check").fetchone()[0] != "ok":
            raise StorageError("it is damaged")
        migrate(db)


def _unused(folder: Path, stem: str) -> Path:
    while (path := folder / f"{stem}.db").exists():
        stem += "+"
    return path


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        yield draft
    except (sqlite3.Error, OSError) as error:
        raise StorageError(f"cannot write {target}: {error}") from None
    finally:
        for suffix in _COMPANIONS:
            Path(f"{draft}{suffix}").unlink(missing_ok=True)


def _publish(draft: Path, target: Path) -> None:
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    draft.replace(target)
