"""The failure record in SQL: stations, installations, stints, outages and blind periods."""

import sqlite3
from dataclasses import astuple
from typing import Any

from adapters.storage import imports, noted_failures
from adapters.storage.database import Write, dump, load, load_state
from collector.history.merge import merge
from collector.history.noted import judged
from collector.history.spells import History
from collector.record.blindness import BlindPeriod
from collector.record.changes import Changes
from collector.record.installation import Installation, Stint
from collector.record.outage import Cause, Evidence, Outage
from collector.record.record import Checkpoint
from collector.record.station import RECENT, StationState

LAST_TICK = "last_tick"
_OUTAGE = "id, station, start, end, installation, evidence, automatic_cause, reason, proven_s"
# The operator's columns are left alone: another process may have just written them.
_SAVE_OUTAGE = f"""
    INSERT INTO outages ({_OUTAGE}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT (id) DO UPDATE SET (start, end, evidence, automatic_cause, reason, proven_s) = (
        excluded.start, excluded.end, excluded.evidence, excluded.automatic_cause, excluded.reason,
        excluded.proven_s)
"""
SAVE_VERDICT = "INSERT INTO verdicts VALUES (NULL, ?, ?, ?, ?, ?, ?)"


def save(changes: Changes) -> Write:
    """Return the write that stores these changes. It copies them now, since the record moves on meanwhile."""
    statements: dict[str, list[Any]] = {
        "INSERT INTO stations VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET body = excluded.body": [
            (key, dump(state)) for key, state in changes.stations.items()
        ],
        "INSERT OR REPLACE INTO installations VALUES (?, ?, ?)": [
            (*key, dump(installation)) for key, installation in changes.installations.items()
        ],
        "INSERT OR REPLACE INTO stints VALUES (?, ?, ?, ?, ?)": [
            (*key, stint.installation, stint.start, stint.end) for key, stint in changes.stints.items()
        ],
        _SAVE_OUTAGE: [_outage_row(outage) for outage in changes.outages.values()],
        SAVE_VERDICT: changes.verdicts,
        "INSERT OR REPLACE INTO blind_spells VALUES (?, ?, ?, ?, ?, ?, ?)": [astuple(s) for s in changes.blind_periods],
    }
    return lambda db: [db.executemany(sql, rows) for sql, rows in statements.items() if rows]


def insert_outage(db: sqlite3.Connection, outage: Outage) -> None:
    db.execute(_SAVE_OUTAGE, _outage_row(outage))


def _outage_row(o: Outage) -> tuple[Any, ...]:
    return (
        o.id,
        o.station,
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


def installations(db: sqlite3.Connection) -> list[Installation]:
    return [load(Installation, body) for (body,) in db.execute("SELECT body FROM installations ORDER BY number")]


def history(db: sqlite3.Connection) -> History:
    """What refwatch saw, and what was imported."""
    return merge(watched(db), judged(imports.load(db), noted_failures.verdicts(db))).history


def watched(db: sqlite3.Connection) -> History:
    return History(installations(db), [Stint(*row) for row in db.execute("SELECT * FROM stints")], outages(db))


def restore(db: sqlite3.Connection) -> Checkpoint:
    recent_stints = f"""
        SELECT stints.* FROM stations CROSS JOIN stints ON station = stations.id
        WHERE number >= (SELECT max(number) FROM stints WHERE station = stations.id) - {RECENT}
    """
    still_revisable = f"""
        automatic_cause IS NOT NULL AND (end IS NULL OR automatic_cause = 'failure' OR id IN (
            SELECT o.id FROM stations CROSS JOIN outages o ON o.id IN (
                SELECT id FROM outages WHERE station = stations.id ORDER BY start DESC LIMIT {RECENT + 1})))
    """
    return Checkpoint(
        last_tick=load_state(db, LAST_TICK, float),
        stations=[load(StationState, body) for (body,) in db.execute("SELECT body FROM stations")],
        installations=installations(db),
        stints=[Stint(*row) for row in db.execute(recent_stints)],
        outages=outages(db, still_revisable),
        blind_periods=[BlindPeriod(*row) for row in db.execute("SELECT * FROM blind_spells")],
    )
