"""The durable queue to other systems. A parcel is written with what it reports, and leaves once accepted."""

import json
import sqlite3
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from adapters.storage.database import Write, load_state, save_state

Shelf = Literal["outbox", "rejected"]  # what waits, and what was set aside

_BATCH_PARCELS = 1000
_COLUMNS = "id, created, payload, expendable, urgent, fingerprint"


class Parcel(NamedTuple):
    id: int
    created: float
    payload: str
    expendable: bool
    urgent: bool
    fingerprint: str | None  # of its alert, whose notices stay in order


@dataclass(frozen=True, slots=True)
class Trouble:
    """A destination fails."""

    cause: str
    since: float
    seen: float  # when a courier last found this cause, be it anew after a restart


def alert_in(payload: str) -> dict[str, Any] | None:
    """Return the alert that a hook's parcel is, and None for any other parcel."""
    return json.loads(payload) if payload.startswith('{"status"') else None


def put(destination: str, payloads: Sequence[str], now: float, *, expendable: bool = False) -> Write:
    """Return the write that queues these payloads. Only expendable ones are ever dropped to keep within the cap.

    A critical alert goes first, and takes its own earlier notices along.
    """
    alerts = [alert_in(payload) for payload in payloads]
    rows = [
        (destination, now, len(payload.encode()), expendable, payload, alert and alert["fingerprint"])
        for payload, alert in zip(payloads, alerts, strict=True)
    ]
    urgent = [(destination, a["fingerprint"]) for a in alerts if a and a["labels"]["severity"] == "critical"]

    def write(db: sqlite3.Connection) -> None:
        columns = "destination, created, bytes, expendable, payload, fingerprint"
        db.executemany(f"INSERT INTO outbox ({columns}) VALUES (?, ?, ?, ?, ?, ?)", rows)
        db.executemany("UPDATE outbox SET urgent = 1 WHERE destination = ? AND fingerprint = ?", urgent)

    return write


def oldest(
    db: sqlite3.Connection, destination: str, most_bytes: int = 2**20, but_for: Collection[str] = ()
) -> list[Parcel]:
    """Return the parcels whose turn is next, urgent ones first, leaving out the alerts with these fingerprints."""
    query = f"SELECT {_COLUMNS} FROM outbox WHERE destination = ? ORDER BY urgent DESC, id"
    parcels, size = [], 0
    for parcel in map(Parcel._make, db.execute(query, (destination,))):
        if parcel.fingerprint not in but_for:
            parcels.append(parcel)
            size += len(parcel.payload)
            if size > most_bytes or len(parcels) == _BATCH_PARCELS:
                break
    return parcels


def newest(db: sqlite3.Connection, destination: str) -> Parcel | None:
    """Return the last parcel that is not behind an earlier notice of its alert."""
    row = db.execute(
        f"""SELECT {_COLUMNS} FROM outbox this WHERE destination = :to AND NOT EXISTS (
            SELECT 1 FROM outbox WHERE destination = :to AND fingerprint = this.fingerprint AND id < this.id
        ) ORDER BY id DESC LIMIT 1""",
        {"to": destination},
    ).fetchone()
    return Parcel(*row) if row else None


def settle(left: Mapping[int, str | None]) -> Write:
    """Return the write that cuts each parcel, by id, down to what is left of it, or strikes it off."""
    done = [(id_,) for id_, payload in left.items() if payload is None]
    begun = [(payload, len(payload.encode()), id_) for id_, payload in left.items() if payload is not None]

    def write(db: sqlite3.Connection) -> None:
        db.executemany("DELETE FROM outbox WHERE id = ?", done)
        db.executemany("UPDATE outbox SET payload = ?, bytes = ? WHERE id = ?", begun)

    return write


def vital(db: sqlite3.Connection) -> list[tuple[str, float, str]]:
    """Return the destination, time and payload of each waiting parcel that may never be dropped, oldest first."""
    return db.execute("SELECT destination, created, payload FROM outbox WHERE NOT expendable ORDER BY id").fetchall()


def backlog(db: sqlite3.Connection) -> dict[str, int]:
    return dict(db.execute("SELECT destination, count(*) FROM outbox GROUP BY destination"))


def sizes(db: sqlite3.Connection, shelf: Shelf = "outbox") -> dict[str, int]:
    return dict(db.execute(f"SELECT destination, sum(bytes) FROM {shelf} GROUP BY destination"))


def drop_oldest(db: sqlite3.Connection, destination: str, excess_bytes: int, shelf: Shelf = "outbox") -> int:
    """Delete the oldest expendable parcels until `excess_bytes` are freed. Returns how many bytes went."""
    doomed, freed = [], 0
    query = f"SELECT id, bytes FROM {shelf} WHERE destination = ? AND expendable ORDER BY id"
    for parcel, size in db.execute(query, (destination,)):
        if freed >= excess_bytes:
            break
        doomed.append((parcel,))
        freed += size
    db.executemany(f"DELETE FROM {shelf} WHERE id = ?", doomed)
    return freed


def destinations(db: sqlite3.Connection) -> list[str]:
    """Return the names that the daemon last ran with. A command cannot read them from a config without its secrets."""
    names = load_state(db, "destinations", list[str])
    query = "SELECT destination FROM outbox UNION SELECT destination FROM rejected"
    return [name for (name,) in db.execute(query)] if names is None else names


def save_destinations(names: list[str]) -> Write:
    return save_state("destinations", names, list[str])


def trouble(db: sqlite3.Connection, destination: str) -> Trouble | None:
    return load_state(db, f"trouble with {destination}", Trouble)


def save_trouble(destination: str, found: Trouble | None) -> Write:
    key = f"trouble with {destination}"
    return save_state(key, found) if found else lambda db: db.execute("DELETE FROM state WHERE key = ?", (key,))
