"""Items that a destination will not take. They are kept, so that an operator can have them sent again."""

import json
import sqlite3
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from adapters.delivery import Rejection
from adapters.settings import nearest
from adapters.storage import actions, outbox
from adapters.storage.actions import Act
from adapters.storage.database import Write, load, load_state, save_state
from adapters.storage.orders import NotOnRecord
from collector.alerts.book import Alert
from collector.clock import iso

PAGE = 1000
_TOTALS = "set aside in all"
_COLUMNS = "id, destination, time, reason, payload, expendable"


class SetAside(NamedTuple):
    id: int
    destination: str
    time: float
    reason: str
    payload: str
    expendable: bool

    @property
    def gist(self) -> str:
        alert = outbox.alert_in(self.payload)
        return f"{alert['annotations']['summary']} ({alert['status']})" if alert else self.payload.partition("\n")[0]

    def as_json(self) -> dict[str, Any]:
        known = {"id": self.id, "destination": self.destination, "time": iso(self.time)}
        return known | {"reason": self.reason, "payload": self.payload}


def add(destination: str, rejections: Sequence[Rejection], now: float, *, expendable: bool) -> Write:
    def write(db: sqlite3.Connection) -> None:
        before = totals(db)
        last_id = max(sum(before.values()), db.execute("SELECT max(id) FROM rejected").fetchone()[0] or 0)
        rows = [
            (id_, destination, now, reason, payload, expendable, len(payload.encode()))
            for id_, (payload, reason) in enumerate(rejections, last_id + 1)  # SQLite would reuse a freed id
        ]
        db.executemany(f"INSERT INTO rejected ({_COLUMNS}, bytes) VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        _save_totals(db, before | {destination: before.get(destination, 0) + len(rows)})

    return write


def counts(db: sqlite3.Connection) -> dict[str, int]:
    return dict(db.execute("SELECT destination, count(*) FROM rejected GROUP BY destination"))


def totals(db: sqlite3.Connection) -> dict[str, int]:
    """Return how many items each destination has ever had set aside."""
    return load_state(db, _TOTALS, dict[str, int]) or counts(db)


def _save_totals(db: sqlite3.Connection, ever: dict[str, int]) -> None:
    save_state(_TOTALS, ever, dict[str, int])(db)


def latest(db: sqlite3.Connection, destination: str) -> SetAside | None:
    query = f"SELECT {_COLUMNS} FROM rejected WHERE destination = ? ORDER BY id DESC LIMIT 1"
    return next(map(SetAside._make, db.execute(query, (destination,))), None)


def page(db: sqlite3.Connection, destination: str | None, before: int | None) -> list[SetAside]:
    """Return the newest items with an id under `before`. Raises NotOnRecord for a destination that never was."""
    if destination is not None and latest(db, destination) is None:
        _check(db, destination)
    scope = "" if destination is None else "destination = :to AND"
    query = f"SELECT {_COLUMNS} FROM rejected WHERE {scope} id < :before ORDER BY id DESC LIMIT {PAGE}"
    return list(map(SetAside._make, db.execute(query, {"to": destination, "before": before or 2**62})))


def resend(db: sqlite3.Connection, destination: str | None, ids: Collection[int] | None, act: Act) -> int:
    """Queue again what is set aside, or only this destination's items, or only these. Returns how many."""
    if destination is not None:
        _check(db, destination)
    names = outbox.destinations(db) if destination is None else [destination]
    query = "SELECT id FROM rejected WHERE destination = ?"
    there = {name: {id_ for (id_,) in db.execute(query, (name,))} for name in names}
    if unknown := set(ids or ()).difference(*there.values()):
        raise NotOnRecord(f"no item {min(unknown)} is set aside for {destination or 'a destination in the config'}")
    chosen = {name: found if ids is None else found.intersection(ids) for name, found in there.items()}
    _save_totals(db, totals(db))
    for name, found in chosen.items():
        if found:
            _requeue(db, name, sorted(found), act.time)
            actions.log(db, act, "resend", f"{len(found):,} set aside for {name}")
    return sum(map(len, chosen.values()))


def _check(db: sqlite3.Connection, destination: str) -> None:
    if destination not in (known := outbox.destinations(db)):
        hint = f"; {nearest(destination[:64], known)}" if known else ""
        raise NotOnRecord(f"the config has no destination {destination[:64]!r}{hint}")


def _requeue(db: sqlite3.Connection, destination: str, ids: list[int], now: float) -> None:
    alerts = []
    for id_ in ids:
        item = SetAside(*db.execute(f"SELECT {_COLUMNS} FROM rejected WHERE id = ?", (id_,)).fetchone())
        db.execute("DELETE FROM rejected WHERE id = ?", (id_,))
        outbox.put(destination, [item.payload], now, expendable=item.expendable)(db)
        if alert := outbox.alert_in(item.payload):
            alerts.append(alert)
    outbox.put(destination, [json.dumps(alert) for alert in _overtaken_by(db, alerts)], now)(db)


def _overtaken_by(db: sqlite3.Connection, notices: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the present state of each alert that has changed since, so that an old notice is not the last word."""
    present = []
    query = "SELECT body FROM alerts WHERE fingerprint = ? ORDER BY starts_at DESC LIMIT 1"
    for fingerprint, status in {notice["fingerprint"]: notice["status"] for notice in notices}.items():
        row = db.execute(query, (fingerprint,)).fetchone()
        if row and (alert := load(Alert, row[0]).as_json())["status"] != status:
            present.append(alert)
    return present
