"""One quantity's roll-ups as bare rows, for the analyses that read months of them for every station."""

import sqlite3

from adapters.storage.readings import ROLLED_UP


def hourly_rows(
    db: sqlite3.Connection, station: str, quantity: str, first_hour: int, last_hour: int
) -> list[tuple[int, float, float, float]]:
    """The hour since 1970, and its least, mean and greatest value."""
    if quantity not in ROLLED_UP:
        raise KeyError(quantity)
    return db.execute(
        f"""
        SELECT hour, {quantity}_min, {quantity}_mean, {quantity}_max FROM rollups
        WHERE station = ? AND hour BETWEEN ? AND ? AND {quantity}_mean IS NOT NULL ORDER BY hour
        """,
        (station, first_hour, last_hour),
    ).fetchall()
