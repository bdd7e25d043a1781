"""What an archive's worker process does. It is started for each look, so it imports little."""

import os
import sys
from contextlib import closing, suppress
from pathlib import Path

from adapters.rinex.folder import Look, Stamps, look
from adapters.storage import archive
from adapters.storage.database import Database
from collector.clock import DAY

_NEWS_S = 7 * DAY
_NICENESS = 10


def search(data_dir: Path, feed: str, folder: Path, resting: Stamps, growing: Stamps, now: float) -> Look:
    """Read the next files that the database does not know, and that are not `resting` after a failed try."""
    if sys.platform != "win32":
        with suppress(OSError):  # it is nicer already
            os.setpriority(os.PRIO_PROCESS, 0, _NICENESS)
    with closing(Database(data_dir)) as database:
        read, began = database.read(lambda db: archive.files_read(db, feed))
    return look(folder, {**read, **resting}, growing, max(began or now, now - _NEWS_S), now)
