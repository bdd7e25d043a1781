"""Narrow reads for the pages and the report, which stay quick however large the record grows."""

import json
import math
import sqlite3
from collections.abc import Iterator, Sequence
from typing import Any

from adapters.storage import noted_failures, record
from adapters.storage.readings import ROLLED_UP, Rollup, Spread
from adapters.storage.register import OF_STATION, keys_json, not_forgotten
from adapters.storage.register import read as read_register
from adapters.storage.results import Result
from adapters.storage.verdicts import AWAITS_REVIEW, REVIEW_ITEM
from collector.history.spells import installation_of
from collector.history.watched import grouped
from collector.record.blindness import BlindPeriod
from collector.record.installation import Installation, Stint
from collector.record.models import is_one_model
from collector.record.outage import Cause, Outage

_OVERLAPPING = 3


def coarse_rollups(db: sqlite3.Connection, station: str, start: float, end: float, hours: int) -> list[Rollup]:
    """The stored roll-ups, merged so many hours at a time."""
    spreads = ", ".join(f"min({name}_min), avg({name}_mean), max({name}_max)" for name in ROLLED_UP)
    query = f"""
        SELECT avg(hour) * 3600, sum(count), {spreads} FROM rollups
        WHERE {OF_STATION} AND hour BETWEEN :first AND :last GROUP BY hour / :hours ORDER BY 1
    """
    values = {"keys": keys_json(db, station), "first": start // 3600, "last": end // 3600, "hours": hours}
    return [
        Rollup(
            time,
            count,
            {n: Spread(*cells[3 * i : 3 * i + 3]) for i, n in enumerate(ROLLED_UP) if cells[3 * i] is not None},
        )
        for time, count, *cells in db.execute(query, values)
    ]


def stints_during(db: sqlite3.Connection, start: float, end: float, keys: Sequence[str] | None = None) -> list[Stint]:
    """Return the stints that reach into this period: of the records with these keys, or of all."""
    # One station's stints follow each other, but for a few after a step of the clock.
    during = f"""end > :start AND (station, number) IN (
        SELECT stints.station, number FROM (SELECT id AS station FROM stations) AS own CROSS JOIN stints
        ON stints.station = own.station AND start < :end AND start >= coalesce((
            SELECT start FROM stints WHERE station = own.station AND start < :start
            ORDER BY start DESC LIMIT 1 OFFSET {_OVERLAPPING}), -9e999)
        WHERE {"1" if keys is None else f"own.{OF_STATION}"})
    """
    return record.stints(db, during, {"start": start, "end": end, "keys": json.dumps(keys)})


def outages_during(db: sqlite3.Connection, start: float, end: float, keys: Sequence[str] | None = None) -> list[Outage]:
    """Return the outages that reach into this period, oldest first: of the records with these keys, or of all."""
    scope = "1" if keys is None else OF_STATION
    during = f"""(end IS NULL OR end > :start OR start = :start) AND rowid IN (
        SELECT rowid FROM outages WHERE {scope} AND start >= :start - {record.LONG_S} AND start < :end
        UNION SELECT rowid FROM outages INDEXED BY long_outages WHERE {record.LONG} AND {scope} AND start < :start
            AND (end IS NULL OR end > :start))
    """
    found = record.outages(db, during, {"start": start, "end": end, "keys": json.dumps(keys)})
    return [each for each in found if each.end is None or each.end > start or each.start == start]  # a merge ends some


def blind_periods(db: sqlite3.Connection, start: float = -math.inf, end: float = math.inf) -> list[BlindPeriod]:
    query = "SELECT * FROM blind_spells WHERE (end IS NULL OR end >= ?) AND start <= ? ORDER BY number"
    return [BlindPeriod(*row) for row in db.execute(query, (start, end))]


def count_for_review(db: sqlite3.Connection) -> int:
    query = f"SELECT count(DISTINCT {REVIEW_ITEM}) FROM outages WHERE {AWAITS_REVIEW} AND {not_forgotten(db)}"
    return int(db.execute(query).fetchone()[0]) + sum(outage.needs_review for outage in noted_failures.outages(db))


def recently_judged(db: sqlite3.Connection, limit: int) -> list[Outage]:
    newest = "SELECT outage FROM verdicts WHERE by_operator ORDER BY id DESC LIMIT ?"
    ids = {outage_id for (outage_id,) in db.execute(newest, (limit,))}
    noted = [outage for outage in noted_failures.outages(db) if outage.id in ids]
    return noted + record.outages(db, f"id IN ({newest})", (limit,))


def silent_with(db: sqlite3.Connection, outage: Outage, within: float) -> list[str]:
    """The other stations that fell silent at about the same time, or in the cut that explains it."""
    query = "SELECT DISTINCT station FROM outages WHERE start BETWEEN ? AND ?"
    first, last = outage.evidence.others_left or (outage.start, outage.start)
    register, keys = read_register(db), db.execute(query, (first - within, last + within))
    return sorted({name for (key,) in keys if (name := register.name_of(key)) and name != outage.station})


def failures_of(db: sqlite3.Connection, group: str) -> list[Outage]:
    failed = "coalesce(operator_cause, automatic_cause) = 'failure'"
    failures = [outage for outage in record.outages(db, failed) if outage.cause is Cause.FAILURE]
    register = read_register(db)
    keys = json.dumps([key for name in {outage.station for outage in failures} for key in register.keys_of(name)])
    units = grouped(record.installations(db, OF_STATION, {"keys": keys}), lambda unit: unit.station)
    return [o for o in failures if units[o.station] and _is_in(installation_of(o, units[o.station]), group)]


def _is_in(unit: Installation, group: str) -> bool:
    return unit.group == group or (unit.named_group is None and is_one_model(unit.group, group))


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
    spellings = [each for each in _subjects(db, kind) if is_one_model(each, subject)]
    runs = "FROM results WHERE kind = ? AND subject = ? AND time <= ?"

    def seek(moment: float, order: str) -> list[tuple[float, int]]:
        query = f"SELECT time, id {runs} ORDER BY time {order}, id {order} LIMIT 1"
        return [row for each in spellings for row in db.execute(query, (kind, each, moment))]

    if not (newest := seek(until, "DESC")):
        return []
    first, last = min(seek(until, "ASC"))[0], max(newest)[0]
    ends = (first + max(last - first, 1) * (span + 1) / points for span in range(points))
    ids = {max(newest), *(max(seek(min(end, last), "DESC")) for end in ends)}
    query = "SELECT time, json_extract(body, ?) FROM results WHERE id = ?"
    return [db.execute(query, (path, id_)).fetchone() for _, id_ in sorted(ids)]


def _subjects(db: sqlite3.Connection, kind: str) -> Iterator[str]:
    """Every subject that has had a result, at one seek each."""
    following, subject = "SELECT min(subject) FROM results WHERE kind = ? AND subject > ?", ""
    while subject := db.execute(following, (kind, subject)).fetchone()[0]:
        yield subject


def last_verdict_time(db: sqlite3.Connection) -> float | None:
    """When an operator last gave a verdict or made a correction."""
    newest = (
        f"SELECT time FROM {rows} ORDER BY id DESC LIMIT 1" for rows in ("verdicts WHERE by_operator", "corrections")
    )
    return max((time for query in newest for (time,) in db.execute(query)), default=None)
