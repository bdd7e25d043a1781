"""Silences, acknowledgements and maintenance windows. Any process writes them, and the daemon picks them up."""

import difflib
import json
import sqlite3
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from adapters.errors import InputError
from adapters.settings import check_name, nearest
from adapters.storage import actions
from adapters.storage.actions import Act
from adapters.storage.database import load
from collector.alerts.book import ALERT_NAMES, LABEL_NAMES, SEVERITIES, Alert, Occurrence
from collector.alerts.muting import Silence
from collector.clock import DAY, iso, spoken_time
from collector.record.plan import Maintenance

LONGEST_S = 366 * DAY  # a slip in the year must not switch monitoring off for good


class NotOnRecord(InputError):
    """Nothing has that id."""


@dataclass(frozen=True, slots=True)
class Window:
    id: int | None  # None: it is in the config
    stations: list[str]
    start: float
    end: float
    note: str

    def as_json(self) -> dict[str, Any]:
        span = {"start": iso(self.start), "end": iso(self.end)}
        return {"id": self.id, "stations": self.stations, **span, "note": self.note}


@dataclass(frozen=True, slots=True)
class Orders:
    revision: int
    silences: list[Silence]
    acknowledged: set[Occurrence]
    maintenance: tuple[Maintenance, ...]


def standing(db: sqlite3.Connection, now: float) -> Orders:
    acknowledged = db.execute(
        "SELECT a.* FROM alerts JOIN acknowledgements a USING (fingerprint, starts_at) WHERE ends_at IS NULL"
    )
    return Orders(
        actions.newest_id(db),
        silences(db, now),
        {Occurrence(*row) for row in acknowledged},
        # Past windows stay, since a late reading can have an old outage judged again.
        tuple(Maintenance(w.start, w.end, frozenset(w.stations)) for w in windows(db)),
    )


def if_changed(db: sqlite3.Connection, known: Orders, now: float) -> Orders | None:
    return None if actions.newest_id(db) == known.revision else standing(db, now)


def silences(db: sqlite3.Connection, ending_after: float = 0.0) -> list[Silence]:
    rows = db.execute("SELECT * FROM silences WHERE end > max(start, ?) ORDER BY id", (ending_after,))
    return [Silence(id_, json.loads(match), *rest) for id_, match, *rest in rows]


def windows(db: sqlite3.Connection) -> list[Window]:
    rows = db.execute("SELECT * FROM maintenance WHERE end > start ORDER BY start")
    return [Window(id_, json.loads(stations), *rest) for id_, stations, *rest in rows]


def check_match(match: Mapping[str, str]) -> dict[str, str]:
    """Raises ValueError for labels that no alert can have."""
    for label, value in match.items():
        if label not in LABEL_NAMES:
            raise ValueError(f"unknown label '{label[:40]}'; {nearest(label[:40], LABEL_NAMES)}")
        known = {"alertname": ALERT_NAMES, "severity": SEVERITIES}.get(label)
        if known and value not in known:
            raise ValueError(f"unknown {label} '{value[:40]}'; {nearest(value[:40], known)}")
    return {label: check_name(value) for label, value in match.items()}


def add_silence(db: sqlite3.Connection, match: Mapping[str, str], start: float, end: float, act: Act) -> Silence:
    try:
        match = check_match(match)
    except ValueError as error:
        raise InputError(str(error)) from None
    _check_stations(db, [match["station"]] if "station" in match else [])
    id_ = _insert(db, "silences", match, start, end, act)
    actions.log(db, act, "silence", f"{id_}: {match_text(match)} until {spoken_time(end)}")
    return Silence(id_, match, start, end, actions.note_of(act))


def match_text(match: Mapping[str, str]) -> str:
    return ", ".join(f"{label}={value}" for label, value in match.items()) or "every alert"


def add_window(db: sqlite3.Connection, stations: Collection[str], start: float, end: float, act: Act) -> Window:
    names = sorted(set(stations))
    _check_stations(db, names)
    id_ = _insert(db, "maintenance", names, start, end, act)
    span = f"from {spoken_time(start)} to {spoken_time(end)}"
    actions.log(db, act, "plan maintenance", f"{id_}: {', '.join(names) or 'every station'} {span}")
    return Window(id_, names, start, end, actions.note_of(act))


def end_now(db: sqlite3.Connection, table: Literal["silences", "maintenance"], id_: int, act: Act) -> None:
    """End a silence or a window at the time of the act. The part that has passed stays on record."""
    noun = table.removesuffix("s")
    change = f"UPDATE {table} SET end = max(start, :now) WHERE id = :id AND end > max(start, :now)"
    if not 0 < id_ < 2**63 or not db.execute(change, {"id": id_, "now": act.time}).rowcount:
        raise NotOnRecord(f"there is no {noun} {id_} that is running or planned")
    actions.log(db, act, f"end {noun}", str(id_))


def acknowledge(db: sqlite3.Connection, fingerprint: str, act: Act) -> Alert:
    row = db.execute("SELECT body FROM alerts WHERE fingerprint = ? AND ends_at IS NULL", (fingerprint,)).fetchone()
    if row is None:
        raise NotOnRecord(f"no alert with the fingerprint '{fingerprint[:40]}' is firing")
    alert = load(Alert, row[0])
    db.execute("INSERT OR IGNORE INTO acknowledgements VALUES (?, ?, ?)", alert.occurrence)
    actions.log(db, act, "acknowledge", f"{alert.condition.name}: {alert.condition.summary}")
    return alert


def _insert(db: sqlite3.Connection, table: str, scope: object, start: float, end: float, act: Act) -> int:
    if end <= start:
        raise InputError("the end must be later than the start")
    if end <= act.time:
        raise InputError(f"the end, {spoken_time(end)}, has already passed")
    if end - start > LONGEST_S:
        raise InputError("it may last a year at most")
    row = json.dumps(scope), start, end, actions.note_of(act)
    return db.execute(f"INSERT INTO {table} VALUES (NULL, ?, ?, ?, ?)", row).lastrowid or 0


def _check_stations(db: sqlite3.Connection, stations: Collection[str]) -> None:
    known = {name for (name,) in db.execute("SELECT id FROM stations")}
    for station in stations:
        if station not in known:
            spelt = {name.upper(): name for name in known}
            close = difflib.get_close_matches(station[:64].upper(), spelt, n=1)
            hint = f"; did you mean '{spelt[close[0]]}'?" if close else ""
            raise InputError(f"there is no station {station[:64]!r}{hint}")
