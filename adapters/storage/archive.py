"""The observation files that have been read, and each station's health by day."""

import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Sequence

from adapters.rinex.days import Day, Measured, day_of
from adapters.rinex.folder import Stamps, Taken
from adapters.storage.database import Write, dump, load

Filed = Sequence[tuple[str, Taken]]  # each file with the key of its station


def files_read(db: sqlite3.Connection, feed: str) -> tuple[Stamps, float | None]:
    """Return the files that this feed has read, and when it read the first."""
    rows = db.execute("SELECT path, size, mtime_ns, taken FROM archive_files WHERE feed = ?", (feed,)).fetchall()
    return {os.fsdecode(row[0]): row[1:3] for row in rows}, min((row[3] for row in rows), default=None)


def days_with(db: sqlite3.Connection, feed: str, filed: Filed) -> list[Day]:
    """Return the days of these files as they will be once the files are saved."""
    by_day: dict[tuple[str, int], dict[tuple[str, bytes], Measured]] = defaultdict(dict)
    for station, taken in filed:
        by_day[station, taken.measured.file.day][feed, os.fsencode(taken.stamp.path)] = taken.measured
    for key, files in by_day.items():
        for row in db.execute("SELECT feed, path, body FROM archive_files WHERE station = ? AND day = ?", key):
            files.setdefault(row[:2], load(Measured, row[2]))
    return [day_of(station, list(files.values())) for (station, _), files in by_day.items()]


def save_files(feed: str, filed: Filed, now: float) -> Write:
    def write(db: sqlite3.Connection) -> None:
        rows = (
            (feed, os.fsencode(stamp.path), *stamp[1:], now, station, measured.file.day, dump(measured))
            for station, (stamp, _, measured) in filed
        )
        db.executemany("INSERT OR REPLACE INTO archive_files VALUES (?, ?, ?, ?, ?, ?, ?, ?)", rows)

    return write


def save_days(days: Iterable[Day]) -> Write:
    rows = [(day.station, day.day, dump(day)) for day in days]
    return lambda db: db.executemany("INSERT OR REPLACE INTO archive_days VALUES (?, ?, ?)", rows)


def days(db: sqlite3.Connection, keys: Sequence[str], first: int, last: int) -> list[Day]:
    """Return a station's days from number `first` to `last` that have a file, in order. Of two, the fuller counts."""
    query = "SELECT body FROM archive_days WHERE station = ? AND day BETWEEN ? AND ?"
    found = [load(Day, body) for key in keys for (body,) in db.execute(query, (key, first, last))]
    return list({each.day: each for each in sorted(found, key=lambda each: (each.day, each.completeness))}.values())
