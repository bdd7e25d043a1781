"""Narrow reads for the pages and the report, which stay quick however large the record grows."""

import json
import sqlite3
from typing import Any

from adapters.storage import noted_failures, record
from adapters.storage.database import load
from adapters.storage.readings import ROLLED_UP, Rollup, Spread
from adapters.storage.results import Result
from adapters.storage.verdicts import AWAITS_REVIEW, REVIEW_ITEM
from collector.history.spells import History
from collector.record.blindness import BlindPeriod
from collector.record.installation import Installation, Stint
from collector.record.outage import Outage


def station_history(db: sqlite3.Connection, station: str) -> History:
    installations = db.execute("SELECT body FROM installations WHERE station = ? ORDER BY number", (station,))
    return History(
        [load(Installation, body) for (body,) in installations],
        [Stint(*row) for row in db.execute("SELECT * FROM stints WHERE station = ?", (station,))],
        record.outages(db, "station = ?", (station,)),
    )


def coarse_rollups(db: sqlite3.Connection, station: str, start: float, end: float, hours: int) -> list[Rollup]:
    """The stored roll-ups, merged so many hours at a time."""
    spreads = ", ".join(f"min({name}_min), avg({name}_mean), max({name}_max)" for name in ROLLED_UP)
    query = f"""
        SELECT avg(hour) * 3600, sum(count), {spreads} FROM rollups
        WHERE station = ? AND hour BETWEEN ? AND ? GROUP BY hour / ? ORDER BY 1
    """
    return [
        Rollup(
            time,
            count,
            {n: Spread(*cells[3 * i : 3 * i + 3]) for i, n in enumerate(ROLLED_UP) if cells[3 * i] is not None},
        )
        for time, count, *cells in db.execute(query, (station, start // 3600, end // 3600, hours))
    ]


def stints_during(db: sqlite3.Connection, start: float, end: float) -> list[Stint]:
    return [Stint(*row) for row in db.execute("SELECT * FROM stints WHERE start < ? AND end > ?", (end, start))]


def outages_during(db: sqlite3.Connection, start: float, end: float) -> list[Outage]:
    return record.outages(
        db, "start < :end AND (end IS NULL OR end > :start OR start = :start)", {"start": start, "end": end}
    )


def blind_periods(db: sqlite3.Connection) -> list[BlindPeriod]:
    return [BlindPeriod(*row) for row in db.execute("SELECT * FROM blind_spells")]


def count_for_review(db: sqlite3.Connection) -> int:
    (watched,) = db.execute(f"SELECT count(DISTINCT {REVIEW_ITEM}) FROM outages WHERE {AWAITS_REVIEW}").fetchone()
    return int(watched) + sum(outage.needs_review for outage in noted_failures.outages(db))


def recently_judged(db: sqlite3.Connection, limit: int) -> list[Outage]:
    newest = "SELECT outage FROM verdicts WHERE by_operator ORDER BY id DESC LIMIT ?"
    ids = {outage_id for (outage_id,) in db.execute(newest, (limit,))}
    noted = [outage for outage in noted_failures.outages(db) if outage.id in ids]
    return noted + record.outages(db, f"id IN ({newest})", (limit,))


def silent_with(db: sqlite3.Connection, outage: Outage, within: float) -> list[str]:
    """The other stations that fell silent at about the same time."""
    query = "SELECT DISTINCT station FROM outages WHERE start BETWEEN ? AND ? AND station != ? ORDER BY station"
    return [name for (name,) in db.execute(query, (outage.start - within, outage.start + within, outage.station))]


def failures_of(db: sqlite3.Connection, group: str) -> list[Outage]:
    found = []
    for outage in record.outages(db, "coalesce(operator_cause, automatic_cause) = 'failure'"):
        rows = db.execute("SELECT body FROM installations WHERE station = ? ORDER BY number", (outage.station,))
        if units := [load(Installation, body) for (body,) in rows]:
            numbered = [unit for unit in units if unit.number == outage.installation]
            there = numbered or [unit for unit in units if unit.start <= outage.start] or units[:1]
            if there[-1].group == group:
                found.append(outage)
    return found


def result_of(db: sqlite3.Connection, kind: str, subject: str) -> Result | None:
    """One subject's part of the latest run."""
    query = """
        SELECT time, body FROM results WHERE kind = :kind AND subject = :subject
            AND run = (SELECT max(run) FROM results WHERE kind = :kind)
    """
    row = db.execute(query, {"kind": kind, "subject": subject}).fetchone()
    return Result(subject, row[0], json.loads(row[1])) if row else None


def results_as_of(db: sqlite3.Connection, kind: str, moment: float) -> list[Result]:
    query = """
        SELECT subject, time, body FROM results WHERE kind = :kind
            AND run = (SELECT run FROM results WHERE kind = :kind AND time <= :moment ORDER BY run DESC LIMIT 1)
        ORDER BY subject
    """
    rows = db.execute(query, {"kind": kind, "moment": moment})
    return [Result(subject, time, json.loads(body)) for subject, time, body in rows]


def sampled_values(
    db: sqlite3.Connection, kind: str, subject: str, path: str, until: float, points: int
) -> list[tuple[float, Any]]:
    """One value from the results over time: the last run in each of about `points` equal spans."""
    values = {"kind": kind, "subject": subject, "until": until, "path": path}
    runs = "FROM results WHERE kind = :kind AND subject = :subject AND time <= :until"
    first, last = db.execute(f"SELECT min(time), max(time) {runs}", values).fetchone()
    if first is None:
        return []
    query = f"""
        SELECT time, json_extract(body, :path) FROM results
        WHERE id IN (SELECT max(id) {runs} GROUP BY CAST((time - :first) / :width AS INTEGER)) ORDER BY time
    """
    return db.execute(query, values | {"first": first, "width": max(last - first, 1) / points}).fetchall()


def last_verdict_time(db: sqlite3.Connection) -> float | None:
    row = db.execute("SELECT time FROM verdicts WHERE by_operator ORDER BY id DESC LIMIT 1").fetchone()
    return row[0] if row else None
