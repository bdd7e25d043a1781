"""A data folder's history."""

from collections.abc import Collection
from contextlib import closing
from pathlib import Path

from adapters.storage import register, settled
from adapters.storage.database import Database
from collector.history.spells import History


def history_in(data_dir: Path, in_full: Collection[str] = ()) -> History:
    """Return the history in brief, but for the stations that these texts name."""
    with closing(Database(data_dir)) as database:
        return database.read(lambda db: settled.history(db, register.ids_of(db, in_full).values()))
