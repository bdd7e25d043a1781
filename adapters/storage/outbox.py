"""The durable queue to other systems. A parcel is written with what it reports, and leaves once accepted."""

import sqlite3
from collections.abc import Sequence

from adapters.delivery import Parcel, Rejection
from adapters.storage.database import Write

_BATCH_PARCELS = 1000
_BATCH_CHARACTERS = 2**20


def put(destination: str, payloads: Sequence[str], now: float, *, expendable: bool = False) -> Write:
    """Return the write that queues these payloads. Only expendable ones are ever dropped to keep within the cap."""
    rows = [(destination, now, len(payload.encode()), expendable, payload) for payload in payloads]
    return lambda db: db.executemany(
        "INSERT INTO outbox (destination, created, bytes, expendable, payload) VALUES (?, ?, ?, ?, ?)", rows
    )


def oldest(db: sqlite3.Connection, destination: str) -> list[Parcel]:
    query = "SELECT id, created, payload FROM outbox WHERE destination = ? ORDER BY id LIMIT ?"
    parcels, size = [], 0
    for row in db.execute(query, (destination, _BATCH_PARCELS)):
        parcels.append(Parcel(*row))
        size += len(parcels[-1].payload)
        if size > _BATCH_CHARACTERS:
            break
    return parcels


def settle(destination: str, parcels: Sequence[Parcel], rejections: Sequence[Rejection], now: float) -> Write:
    """Return the write that strikes off sent parcels, and sets the rejected items aside."""

    def write(db: sqlite3.Connection) -> None:
        db.executemany("DELETE FROM outbox WHERE id = ?", [(parcel.id,) for parcel in parcels])
        rows = [(destination, now, *rejection) for rejection in rejections]
        db.executemany("INSERT INTO rejected VALUES (NULL, ?, ?, ?, ?)", rows)

    return write


def vital(db: sqlite3.Connection) -> list[tuple[str, float, str]]:
    """Return the destination, time and payload of each waiting parcel that may never be dropped, oldest first."""
    return db.execute("SELECT destination, created, payload FROM outbox WHERE NOT expendable ORDER BY id").fetchall()


def backlog(db: sqlite3.Connection) -> dict[str, int]:
    return dict(db.execute("SELECT destination, count(*) FROM outbox GROUP BY destination"))


def rejected(db: sqlite3.Connection) -> dict[str, int]:
    return dict(db.execute("SELECT destination, count(*) FROM rejected GROUP BY destination"))


def sizes(db: sqlite3.Connection) -> dict[str, int]:
    return dict(db.execute("SELECT destination, sum(bytes) FROM outbox GROUP BY destination"))


def drop_oldest(db: sqlite3.Connection, destination: str, excess_bytes: int) -> int:
    """Delete the oldest expendable parcels until `excess_bytes` are freed. Returns how many bytes went."""
    doomed, freed = [], 0
    query = "SELECT id, bytes FROM outbox WHERE destination = ? AND expendable ORDER BY id"
    for parcel, size in db.execute(query, (destination,)):
        if freed >= excess_bytes:
            break
        doomed.append((parcel,))
        freed += size
    db.executemany("DELETE FROM outbox WHERE id = ?", doomed)
    return freed
