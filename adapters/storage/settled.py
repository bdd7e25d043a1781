"""History in brief: each station's settled sums, its rows since then, and the outages that can end a spell.

The sums are only a short cut. A trigger drops a station's when a row that went into them changes, and so does a
correction. Until they are made again, and for a merged station, the rows themselves are read.
"""

import json
import math
import sqlite3
import time
from collections.abc import Collection, Iterator

from adapters.storage import record, register
from collector.history import corrected
from collector.history.settled import entangled, horizon, summed
from collector.history.spells import History, Settled, watched_service
from collector.record.outage import Outage
from collector.record.register import Register

_NOTABLE = "(automatic_cause IS NULL OR coalesce(operator_cause, automatic_cause) IN ('failure', 'replaced'))"
_TURN_S = 0.05  # for which the database is held, give or take one station
_LEFT_OUT = "(SELECT value FROM json_each(:in_full))"


def history(db: sqlite3.Connection, in_full: Collection[str] = ()) -> History:
    """As `record.history`, with the same hours and spells, but with every row only of the stations `in_full`."""
    return record.with_imports(db, watched(db, in_full=in_full))


def watched(db: sqlite3.Connection, station: str | None = None, in_full: Collection[str] = ()) -> History:
    """What refwatch saw, in brief: of one station, or of all."""
    known = register.read(db)
    brief = _read(db, known, station, {*in_full, *known.merged})
    if more := entangled(brief):
        return _read(db, known, station, {*in_full, *known.merged, *more})
    return brief


def _read(db: sqlite3.Connection, known: Register, station: str | None, in_full: set[str]) -> History:
    scope = "1" if station is None else register.OF_STATION
    values = {
        "keys": station and register.keys_json(db, station),
        "in_full": json.dumps([key for name in in_full for key in known.keys_of(name)]),
    }
    unsettled = f"""
        (SELECT station AS key, coalesce(until, -9e999) AS until FROM (SELECT id AS station FROM stations)
        LEFT JOIN (SELECT * FROM settled WHERE station NOT IN {_LEFT_OUT}) USING (station) WHERE {scope})
    """
    since = "ON station = key AND start >= until"
    stints = f"(station, number) IN (SELECT station, number FROM {unsettled} CROSS JOIN stints {since})"
    outages = f"""rowid IN (
        SELECT outages.rowid FROM {unsettled} CROSS JOIN outages {since}
        UNION SELECT rowid FROM outages INDEXED BY notable_outages WHERE {_NOTABLE} AND {scope})
    """
    rows = db.execute(f"SELECT station, body FROM settled WHERE {scope} AND station NOT IN {_LEFT_OUT}", values)
    return History(
        corrected.installations(known, record.stored_installations(db, scope, values)),
        corrected.stints(known, record.stored_stints(db, stints, values)),
        corrected.outages(known, record.stored_outages(db, outages, values)),
        register=known,
        settled=[each for key, body in rows if (name := known.name_of(key)) for each in _sums(name, body)],
    )


def _sums(station: str, body: str) -> Iterator[Settled]:
    return (Settled(station, *each) for each in json.loads(body))


def due(db: sqlite3.Connection, latest: float) -> list[str]:
    """Return the keys of the stations with an outage that ended before `latest`, and is not settled yet."""
    known = register.read(db)
    rows = db.execute(
        """
        SELECT id FROM stations WHERE EXISTS (
            SELECT 1 FROM outages WHERE station = stations.id AND end < :latest
                AND start >= coalesce((SELECT until FROM settled WHERE station = stations.id), -9e999))
        """,
        {"latest": latest},
    )
    return [key for (key,) in rows if (name := known.name_of(key)) and name not in known.merged]


def settle_some(db: sqlite3.Connection, keys: list[str], latest: float) -> list[str]:
    """Sum these stations' rows up to `latest`, for a short while. Return the keys that are left."""
    known, deadline = register.read(db), time.monotonic() + _TURN_S
    for done, key in enumerate(keys, 1):
        if (name := known.name_of(key)) and name not in known.merged:
            _settle(db, known, key, name, latest)
        if time.monotonic() > deadline:
            return keys[done:]
    return []


def _settle(db: sqlite3.Connection, known: Register, key: str, name: str, latest: float) -> None:
    since, body = db.execute("SELECT until, body FROM settled WHERE station = ?", (key,)).fetchone() or (
        -math.inf,
        "[]",
    )
    stints = record.stored_stints(db, "station = ? AND start >= ?", (key, since))
    outages = record.stored_outages(db, f"station = ? AND start >= ? AND NOT {_NOTABLE}", (key, since))
    notable = record.stored_outages(db, f"station = ? AND {_NOTABLE}", (key,))
    rows = [(each.start, each.end) for each in stints] + [(each.start, _end(each)) for each in outages]
    until = max(since, horizon(rows, latest))
    outages = [each for each in outages if each.start < until] + [each for each in notable if _is_a_hole(each)]
    part = History(
        corrected.installations(known, record.stored_installations(db, "station = ?", (key,))),
        corrected.stints(known, [each for each in stints if each.start < until]),
        corrected.outages(known, outages),
    )
    sums = summed(name, list(_sums(name, body)), watched_service(part), [each.start for each in notable])
    db.execute("INSERT OR REPLACE INTO settled VALUES (?, ?, ?)", (key, until, json.dumps([s[1:] for s in sums])))


def _end(outage: Outage) -> float:
    return math.inf if outage.end is None else outage.end


def _is_a_hole(outage: Outage) -> bool:
    return outage.added_by_operator or outage.start == outage.end
