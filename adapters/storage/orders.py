"""Silences, acknowledgements and maintenance windows. Any process writes them, and the daemon picks them up."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from adapters.errors import InputError
from adapters.settings import check_name, nearest
from adapters.storage import actions, register
from adapters.storage.actions import Act
from adapters.storage.database import Write, load, load_state, save_state
from collector.alerts.book import ALERT_NAMES, LABEL_NAMES, SEVERITIES, Alert, Occurrence
from collector.alerts.muting import Silence
from collector.clock import DAY, iso, spoken_time
from collector.intervals import Interval
from collector.record.maintenance import UNTIL_RESUMED, Maintenance
from collector.record.plan import Plan

LONGEST_S = 366 * DAY  # a slip in the year must not switch monitoring off for good
_CONFIGURED = "windows"


class NotOnRecord(InputError):
    """Nothing has that id."""


@dataclass(frozen=True, slots=True)
class Window:
    id: int | None  # None: it is in the config
    plan: Maintenance
    note: str

    def span(self, now: float) -> Interval:
        """Return the occurrence that is running or comes next, or else the last one."""
        plan = self.plan
        return next(plan.spans(now), None) or max(plan.spans(plan.start))

    def as_json(self, now: float) -> dict[str, Any]:
        plan, (start, end) = self.plan, self.span(now)
        document = {"id": self.id, "stations": sorted(plan.stations), "start": iso(start), "end": iso(end)}
        return document | {"note": self.note} | ({"every": plan.every, "timezone": plan.timezone} if plan.every else {})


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
        _operators_windows(db),
    )


def if_changed(db: sqlite3.Connection, known: Orders, now: float) -> Orders | None:
    return None if actions.newest_id(db) == known.revision else standing(db, now)


def silences(db: sqlite3.Connection, ending_after: float = 0.0) -> list[Silence]:
    rows = db.execute("SELECT * FROM silences WHERE end > max(start, ?) ORDER BY id", (ending_after,))
    found = [Silence(id_, json.loads(match), *rest) for id_, match, *rest in rows]
    ids = register.ids_of(db, {each.match["station"] for each in found if "station" in each.match})
    return [
        replace(s, match={**s.match, "station": ids[s.match["station"]]}) if "station" in s.match else s for s in found
    ]


def windows(db: sqlite3.Connection) -> list[Window]:
    """Return the windows that operators have added, less those that were ended before they began."""
    rows = db.execute("SELECT id, note, stations, start, end, every, timezone, since, until FROM maintenance")
    found = [
        Window(id_, Maintenance(start, end, frozenset(json.loads(stations)), *recurrence), note)
        for id_, note, stations, start, end, *recurrence in rows
    ]
    return [window for window in found if any(window.plan.spans(window.plan.start))]


def backdated_windows(db: sqlite3.Connection) -> list[Maintenance]:
    """Return the config's windows that `outages rejudge` has put in force for the past."""
    return [window for entry in register.read(db).standing for window in entry.correction.windows]


def _operators_windows(db: sqlite3.Connection) -> tuple[Maintenance, ...]:
    return *(window.plan for window in windows(db)), *backdated_windows(db)


def configured_windows(db: sqlite3.Connection) -> list[Maintenance] | None:
    """Return every window that the config has held, or None if no daemon has noted them yet."""
    return load_state(db, _CONFIGURED, list[Maintenance])


def save_configured_windows(known: list[Maintenance]) -> Write:
    return save_state(_CONFIGURED, known, list[Maintenance])


def in_force(db: sqlite3.Connection, plan: Plan) -> Plan:
    """Return the config's plan with the windows that the daemon has gone by, past ones too."""
    known = configured_windows(db)
    configured = plan.maintenance if known is None else known
    found = (*configured, *_operators_windows(db))
    ids = register.ids_of(db, {name for window in found for name in window.stations})
    return replace(
        plan, maintenance=tuple(replace(w, stations=frozenset(map(ids.__getitem__, w.stations))) for w in found)
    )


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
    if "station" in match:
        match["station"] = register.known_station(db, match["station"])
    _check_span(start, end, act.time)
    row = json.dumps(match), start, end, actions.note_of(act)
    id_ = db.execute("INSERT INTO silences VALUES (NULL, ?, ?, ?, ?)", row).lastrowid or 0
    actions.log(db, act, "silence", f"{id_}: {match_text(match)} until {spoken_time(end)}")
    return Silence(id_, match, start, end, actions.note_of(act))


def match_text(match: Mapping[str, str]) -> str:
    return ", ".join(f"{label}={value}" for label, value in match.items()) or "every alert"


def add_window(db: sqlite3.Connection, plan: Maintenance, act: Act) -> Window:
    """Store a window and return it. One that recurs is in force from the act on, whenever its first occurrence was."""
    names = sorted({register.known_station(db, name) for name in plan.stations})
    plan = replace(plan, stations=frozenset(names))
    if plan.every:
        plan = replace(plan, since=act.time)
    else:
        _check_span(plan.start, plan.end, act.time)
    window = _stored(db, plan, act)
    start, end = map(spoken_time, window.span(act.time))
    when = f"from {start} to {end}" + (f", and every {plan.every} in {plan.timezone}" if plan.every else "")
    actions.log(db, act, "plan maintenance", f"{window.id}: {', '.join(names) or 'every station'} {when}")
    return window


def pauses_of(db: sqlite3.Connection, station: str) -> list[Window]:
    pauses = [window for window in windows(db) if window.plan.is_pause]
    ids = register.ids_of(db, {name for window in pauses for name in window.plan.stations})
    return [window for window in pauses if station in map(ids.get, window.plan.stations)]


def pause(db: sqlite3.Connection, station: str, act: Act) -> Window:
    """Store and return a window that lasts until it is ended."""
    name = register.known_station(db, station)
    if pauses_of(db, name):
        raise InputError(f"{name} is paused already")
    window = _stored(db, Maintenance(act.time, UNTIL_RESUMED, frozenset([name])), act)
    actions.log(db, act, "pause", f"{window.id}: {name}")
    return window


def _stored(db: sqlite3.Connection, plan: Maintenance, act: Act) -> Window:
    note = actions.note_of(act)
    row = json.dumps(sorted(plan.stations)), plan.start, plan.end, note, plan.every, plan.timezone, plan.since
    return Window(
        db.execute("INSERT INTO maintenance VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, NULL)", row).lastrowid, plan, note
    )


def end_now(db: sqlite3.Connection, table: Literal["silences", "maintenance"], id_: int, act: Act) -> None:
    """End a silence or a window at the time of the act. The part that has passed stays on record."""
    noun = table.removesuffix("s")
    changes = [f"UPDATE {table} SET end = max(start, :now) WHERE id = :id AND end > max(start, :now)"]
    if table == "maintenance":
        changes[0] += " AND every IS NULL"
        changes.append("UPDATE maintenance SET until = :now WHERE id = :id AND every NOT NULL AND until IS NULL")
    if not 0 < id_ < 2**63 or not any(db.execute(sql, {"id": id_, "now": act.time}).rowcount for sql in changes):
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


def _check_span(start: float, end: float, now: float) -> None:
    if end <= start:
        raise InputError("the end must be later than the start")
    if end <= now:
        raise InputError(f"the end, {spoken_time(end)}, has already passed")
    if end - start > LONGEST_S:
        raise InputError("it may last a year at most")
