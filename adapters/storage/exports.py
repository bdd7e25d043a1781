"""Every stored reading, one at a time, however many there are."""

import sqlite3
from collections.abc import Iterator
from typing import Any

from adapters.storage import register
from collector.clock import iso
from collector.reading import LABELS, MEASURES

READING_COLUMNS = ("station", "time", "source", "status", *MEASURES, *LABELS)


def readings(db: sqlite3.Connection, station: str | None, start: float, end: float) -> Iterator[tuple[Any, ...]]:
    """Oldest first. Each hour is sorted by itself, so that memory does not grow with the range."""
    query = f"""
        SELECT station, hour * 3600 + ms / 1000.0 AS time, {", ".join(READING_COLUMNS[2:])}
        FROM series CROSS JOIN readings ON hour = :hour AND readings.series = series.id
        WHERE {register.not_forgotten(db) if station is None else register.OF_STATION} AND time BETWEEN :start AND :end
        ORDER BY ms, station, source
    """
    hours = db.execute("SELECT hour FROM hours WHERE hour BETWEEN ? AND ? ORDER BY hour", (start // 3600, end // 3600))
    name_of, keys = register.read(db).name_of, station and register.keys_json(db, station)
    for (hour,) in hours.fetchall():
        for key, time, *cells in db.execute(query, {"hour": hour, "keys": keys, "start": start, "end": end}):
            yield name_of(key), iso(time), *(None if cell == "" else cell for cell in cells)
