"""Copies of the database, taken while it is in use, and put back."""

import os
import secrets
import shutil
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from adapters.errors import InputError, StorageError
from adapters.storage import alerts, broker_session, outbox
from adapters.storage.database import FILE_NAME, load_state, save_state
from adapters.storage.schema import APPLICATION_ID, migrate

_COMPANIONS = ("", "-wal", "-shm")
_OUTAGE_TAG = "outage_tag"
_STATIONS = "console_stations"


class Restored(NamedTuple):
    previous: Path | None  # where the database that was there has been moved to
    alerts: int | None  # how many the hooks believe to be firing by its account; None: it is gone or unreadable
    stations: list[Any]  # the console's blocks that the backup carries


def outage_tag(db: sqlite3.Connection) -> str:
    """Return what new outage ids carry before their number: nothing, unless this database is a copy."""
    return load_state(db, _OUTAGE_TAG, str) or ""


def back_up(database: Path, target: Path, stations: Sequence[Any] = ()) -> None:
    """The target appears only once it is whole and on disk. It carries `stations`, the console's blocks."""
    if target.exists():
        raise InputError(f"{target} already exists; name a new file")
    if not target.parent.is_dir():
        raise InputError(f"there is no folder {target.parent}")
    with _draft(target) as draft:
        with closing(sqlite3.connect(database)) as db:
            db.execute("VACUUM INTO ?", (str(draft),))
        with closing(sqlite3.connect(draft)) as db, db:
            _tag_anew(db)  # in case it is put back by hand
            save_state(_STATIONS, list(stations), list[Any])(db)
        _publish(draft, target)


def restore(backup: Path, data_dir: Path) -> Restored:
    """Put the backup in place of the folder's database, which is kept. The caller holds the folder's lock."""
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
        with closing(sqlite3.connect(draft)) as db, db:
            _tag_anew(db)
            if not target.exists():
                broker_session.leave_home(db)
            stations = load_state(db, _STATIONS, list[Any]) or []
            carried = _carry_notices_over(target, db)
        if target.exists():
            kept = _unused(data_dir, f"replaced-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}")
        for suffix in _COMPANIONS:
            if (part := Path(f"{target}{suffix}")).exists():
                part.replace(f"{kept or _unused(data_dir, 'orphaned')}{suffix}")
        _publish(draft, target)
    return Restored(kept, carried, stations)


def _tag_anew(db: sqlite3.Connection) -> None:
    """Keep a copy's new outage ids apart from those that the original gave out, which it cannot know."""
    save_state(_OUTAGE_TAG, f"r{secrets.token_hex(3)}-")(db)


def _carry_notices_over(previous: Path, db: sqlite3.Connection) -> int | None:
    """Take over the alerts that hooks were told of, so that they hear their end, and what is still to be sent.

    Returns the number of those alerts, or None if the previous database cannot be read.
    """
    try:
        with closing(sqlite3.connect(f"{previous.absolute().as_uri()}?mode=ro", uri=True)) as old:
            threads = {thread.alert.fingerprint: thread for thread in alerts.threads(old) if thread.told}
            unsent = outbox.vital(old)
    except (sqlite3.Error, ValueError):
        return None
    db.executemany("DELETE FROM alerts WHERE fingerprint = ? AND ends_at IS NULL", [(key,) for key in threads])
    alerts.save([thread.alert for thread in threads.values()])(db)
    alerts.save_threads(threads)(db)
    queued = set(outbox.vital(db))
    for destination, created, payload in unsent:
        if (destination, created, payload) not in queued:
            outbox.put(destination, [payload], created)(db)
    return len(threads)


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
