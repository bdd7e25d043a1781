"""The positions that sources and imported files have given."""

import sqlite3
from collections.abc import Mapping

from adapters.positions import Position
from adapters.storage import register
from adapters.storage.database import Write

HEARD = 0  # in place of an import's id


def save(positions: Mapping[str, Position], import_id: int = HEARD) -> Write:
    rows = [(station, import_id, *position) for station, position in positions.items()]
    return lambda db: db.executemany("INSERT OR REPLACE INTO positions VALUES (?, ?, ?, ?)", rows)


def heard(db: sqlite3.Connection) -> dict[str, Position]:
    """Return them by the station's key."""
    rows = db.execute("SELECT station, latitude, longitude FROM positions WHERE import_id = ?", (HEARD,))
    return {key: (latitude, longitude) for key, latitude, longitude in rows}


def imported(db: sqlite3.Connection) -> dict[str, Position]:
    """Return them by the name in the files. The latest import that stands has the last word."""
    known = register.read(db)
    standing = {each.id for each in known.standing} - {n for each in known.standing for n in each.correction.imports}
    rows = db.execute("SELECT * FROM positions ORDER BY import_id")
    return {name: (latitude, longitude) for name, number, latitude, longitude in rows if number in standing}
