"""The failure record in SQL: stations, installations, stints, outages and blind periods."""

import sqlite3
from contextlib import closing
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

from adapters.errors import StorageError
from adapters.storage import imports, noted_failures, register
from adapters.storage.database import FILE_NAME, Write, dump, load, load_state
from collector.history import corrected
from collector.history.merge import merge
from collector.history.noted import judged
from collector.history.spells import History
from collector.record.blindness import BlindPeriod
from collector.record.changes import Changes
from collector.record.installation import Installation, Stint
from collector.record.outage import Cause, Evidence, Outage
from collector.record.record import Checkpoint
from collector.record.register import Register
from collector.record.station import RECENT, StationState

LAST_TICK = "last_tick"
LONG_S = 604800  # as in the index `long_outages`
LONG = f"(end IS NULL OR end - start > {LONG_S})"
_OUTAGE = "id, station, start, end, installation, evidence, automatic_cause, reason, proven_s"
# The operator's columns are left alone: another process may have just written them.
_SAVE_OUTAGE = f"""
    INSERT INTO outages ({_OUTAGE}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT (id) DO UPDATE SET (start, end, evidence, automatic_cause, reason, proven_s) = (
        excluded.start, excluded.end, excluded.evidence, excluded.automatic_cause, excluded.reason,
        excluded.proven_s)
"""
# In two steps, since to set a start that is as it was would rewrite its index with every reading.
_SAVE_STINT = "INSERT INTO stints VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET installation = ?3, end = ?5"
_MOVE_STINT = "UPDATE stints SET start = ?4, end = ?5 WHERE station = ?1 AND number = ?2 AND start != ?4"
SAVE_VERDICT = "INSERT INTO verdicts VALUES (NULL, ?, ?, ?, ?, ?, ?)"


def save(changes: Changes) -> Write:
    """Return the write that stores these changes. It copies them now, since the record moves on meanwhile."""

    def key(station: str) -> str:
        return changes.keys.get(station, station)

    stints = [
        (key(each.station), each.number, each.installation, each.start, each.end) for each in changes.stints.values()
    ]
    statements: dict[str, list[Any]] = {
        "INSERT INTO stations VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET body = excluded.body": [
            (key(state.id), dump(state)) for state in changes.stations.values()
        ],
        "INSERT OR REPLACE INTO installations VALUES (?, ?, ?)": [
            (key(each.station), each.number, dump(each)) for each in changes.installations.values()
        ],
        _SAVE_STINT: stints,
        _MOVE_STINT: stints,
        _SAVE_OUTAGE: [_outage_row(outage, key(outage.station)) for outage in changes.outages.values()],
        SAVE_VERDICT: changes.verdicts,
        "INSERT OR REPLACE INTO blind_spells VALUES (?, ?, ?, ?, ?, ?, ?)": [astuple(s) for s in changes.blind_periods],
    }
    return lambda db: [db.executemany(sql, rows) for sql, rows in statements.items() if rows]


def insert_outage(db: sqlite3.Connection, outage: Outage) -> None:
    keys = register.read(db).keys_of(outage.station) or [outage.station]
    db.execute(_SAVE_OUTAGE, _outage_row(outage, keys[-1]))


def _outage_row(o: Outage, key: str) -> tuple[Any, ...]:
    return (
        o.id,
        key,
        o.start,
        o.end,
        o.installation,
        dump(o.evidence),
        o.automatic_cause,
        o.reason,
        o.proven_s,
    )


def outages(db: sqlite3.Connection, where: str = "1", values: Any = (), limit: int = -1) -> list[Outage]:
    """The newest `limit` that match, oldest first. `where` is our own SQL; users' text goes in `values`."""
    return corrected.outages(register.read(db), stored_outages(db, where, values, limit))


def stored_outages(db: sqlite3.Connection, where: str = "1", values: Any = (), limit: int = -1) -> list[Outage]:
    """As `outages`, but without the register: under their keys, and forgotten ones too."""
    rows = db.execute(
        f"SELECT {_OUTAGE}, operator_cause, note FROM outages WHERE {where} ORDER BY start DESC LIMIT {limit:d}",
        values,
    )
    return [
        Outage(
            id_, station, start, end, installation, load(Evidence, evidence),
            automatic and Cause(automatic), reason, proven_s, operator and Cause(operator), note,
        )
        for id_, station, start, end, installation, evidence, automatic, reason, proven_s, operator, note in rows
    ][::-1]  # fmt: skip


def states(db: sqlite3.Connection, where: str = "1", values: Any = ()) -> list[StationState]:
    """The stations' documents, each with its key for an id."""
    rows = db.execute(f"SELECT * FROM (SELECT id AS station, body FROM stations) WHERE {where}", values)
    return [replace(load(StationState, body), id=key) for key, body in rows]


def stored_installations(db: sqlite3.Connection, where: str = "1", values: Any = ()) -> list[Installation]:
    found = []
    for key, body in db.execute(f"SELECT station, body FROM installations WHERE {where} ORDER BY number", values):
        found.append(load(Installation, body))
        found[-1].station = key
    return found


def stored_stints(db: sqlite3.Connection, where: str = "1", values: Any = ()) -> list[Stint]:
    return [Stint(*row) for row in db.execute(f"SELECT * FROM stints WHERE {where}", values)]


def installations(db: sqlite3.Connection, where: str = "1", values: Any = ()) -> list[Installation]:
    return corrected.installations(register.read(db), stored_installations(db, where, values))


def stints(db: sqlite3.Connection, where: str = "1", values: Any = ()) -> list[Stint]:
    return corrected.stints(register.read(db), stored_stints(db, where, values))


def history(db: sqlite3.Connection, where: str = "1", values: Any = ()) -> History:
    """What refwatch saw, and what was imported. With `where`, it is right only for the stations that match."""
    return with_imports(db, watched(db, where, values))


def with_imports(db: sqlite3.Connection, seen: History) -> History:
    return merge(seen, judged(imports.load(db), noted_failures.verdicts(db))).history


def watched(db: sqlite3.Connection, where: str = "1", values: Any = ()) -> History:
    """What refwatch saw. `where` must take or leave whole stations."""
    found = installations(db, where, values), stints(db, where, values), outages(db, where, values)
    return History(*found, register=register.read(db))


def glance(data_dir: Path) -> Checkpoint:
    """Return the stations and their units alone. The database is neither made, migrated nor changed."""
    path = data_dir / FILE_NAME
    try:
        if not path.exists():
            return Checkpoint()
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True, isolation_level=None)) as db:
            db.execute("BEGIN")
            has_register = db.execute("SELECT 1 FROM sqlite_master WHERE name = 'corrections'").fetchone()
            known = register.read(db) if has_register else Register()
            return Checkpoint(stations=states(db), installations=stored_installations(db), register=known)
    except (sqlite3.Error, OSError, ValueError) as error:
        raise StorageError(f"cannot read {path}: {error}") from None


def restore(db: sqlite3.Connection) -> Checkpoint:
    recent_stints = f"""
        SELECT stints.* FROM stations CROSS JOIN stints ON station = stations.id
        WHERE number >= (SELECT max(number) FROM stints WHERE station = stations.id) - {RECENT}
    """
    still_revisable = f"""
        automatic_cause IS NOT NULL AND rowid IN (
            SELECT rowid FROM outages WHERE {LONG} AND end IS NULL
            UNION SELECT rowid FROM outages WHERE automatic_cause = 'failure'
            UNION SELECT o.rowid FROM stations CROSS JOIN outages o ON o.rowid IN (
                SELECT rowid FROM outages WHERE station = stations.id ORDER BY start DESC LIMIT {RECENT + 1}))
    """
    return Checkpoint(
        last_tick=load_state(db, LAST_TICK, float),
        stations=states(db),
        installations=stored_installations(db),
        stints=[Stint(*row) for row in db.execute(recent_stints)],
        outages=stored_outages(db, still_revisable),
        blind_periods=[BlindPeriod(*row) for row in db.execute("SELECT * FROM blind_spells")],
        register=register.read(db),
    )
