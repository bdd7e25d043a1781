"""Telemetry in SQL: raw readings, and their hourly roll-ups.

The key starts with the hour, so that writes land near each other, and goes on with the series, so that
one station's history is one short seek for each hour.
"""

import json
import math
import sqlite3
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from adapters.storage.database import Write
from adapters.storage.register import OF_STATION, keys_json
from collector.reading import LABELS, MEASURES, Reading
from collector.record.changes import Moved, Stamped

ROLLED_UP = ("voltage_v", "temperature_c", "storage_free_pct", "satellites", "cn0_dbhz", "latency_s")
_HOUR_MS = 3_600_000
_SERIES = ("station", "source", *LABELS)
_SAVE = f"""
    INSERT OR IGNORE INTO readings (hour, ms, status, {", ".join(MEASURES)}, series)
    SELECT ?, ?, ?, {"?, " * len(MEASURES)} id FROM series WHERE ({", ".join(_SERIES)}) = (?, ?, ?, ?, ?)
"""
_AGGREGATES = ", ".join(f"min({name}), avg({name}), max({name})" for name in ROLLED_UP)
_BY_SERIES = "hours CROSS JOIN series CROSS JOIN readings r ON r.hour = hours.hour AND r.series = series.id"


class Spread(NamedTuple):
    min: float
    mean: float
    max: float


class Rollup(NamedTuple):
    time: float  # the start of the hour
    readings: int
    values: dict[str, Spread | None]


def save(readings: Sequence[Stamped], keys: Mapping[str, str] | None = None) -> Write:
    """`keys` has those of the stations that are not stored under their id."""

    def write(db: sqlite3.Connection) -> None:
        rows: list[tuple[Any, ...]] = []
        for time, source, reading in readings:
            series = (
                (keys or {}).get(reading.station, reading.station),
                source,
                *(getattr(reading, label) or "" for label in LABELS),
            )
            measures = (getattr(reading, name) for name in MEASURES)
            rows.append((*divmod(round(time * 1000), _HOUR_MS), reading.status, *measures, *series))
        db.executemany("INSERT OR IGNORE INTO series VALUES (NULL, ?, ?, ?, ?, ?)", {row[-5:] for row in rows})
        db.executemany("INSERT OR REPLACE INTO hours VALUES (?, 0)", {row[:1] for row in rows})
        db.executemany(_SAVE, rows)

    return write


def move(moved: Sequence[Moved], keys: Mapping[str, str] | None = None) -> Write:
    """Return the write that gives stored readings the times at which they turned out to have happened."""

    def write(db: sqlite3.Connection) -> None:
        for station, source, (start, end, seconds) in moved:
            key = (keys or {}).get(station, station)
            wrong = [each for each in _raw(db, json.dumps([key]), key, start, end, -1) if each.source == source]
            db.executemany(
                "DELETE FROM readings WHERE (hour, ms) = (?, ?) "
                "AND series IN (SELECT id FROM series WHERE (station, source) = (?, ?))",
                [(*divmod(round(each.time * 1000), _HOUR_MS), key, source) for each in wrong],
            )
            save([each._replace(time=each.time + seconds) for each in wrong])(db)

    return write


def raw(db: sqlite3.Connection, station: str, start: float, end: float, limit: int) -> list[Stamped]:
    """Readings from start to end inclusive, oldest first."""
    return _raw(db, keys_json(db, station), station, start, end, limit)


def _raw(db: sqlite3.Connection, keys: str, station: str, start: float, end: float, limit: int) -> list[Stamped]:
    first, last = round(start * 1000), round(end * 1000)
    rows = db.execute(
        f"""
        SELECT hours.hour * {_HOUR_MS} + ms AS time, source, status, {", ".join(MEASURES + LABELS)}
        FROM {_BY_SERIES} WHERE {OF_STATION}
            AND hours.hour BETWEEN :first / {_HOUR_MS} AND :last / {_HOUR_MS} AND time BETWEEN :first AND :last
        ORDER BY hours.hour, ms, series.id LIMIT :limit
        """,
        {"keys": keys, "first": first, "last": last, "limit": limit},
    )
    found = []
    for milliseconds, source, status, *cells in rows:
        values: dict[str, Any] = {k: v for k, v in zip(MEASURES + LABELS, cells, strict=True) if v not in ("", None)}
        values |= {flag: bool(values[flag]) for flag in ("on_battery", "fix") if flag in values}
        found.append(Stamped(milliseconds / 1000, source, Reading(station, milliseconds / 1000, status, **values)))
    return found


def hourly(db: sqlite3.Connection, station: str, start: float, end: float) -> list[Rollup]:
    """Roll-ups of the hours that touch the range. Those not yet rolled up are worked out on the spot."""
    rows = db.execute(
        f"""
        SELECT * FROM rollups WHERE {OF_STATION} AND hour BETWEEN :first AND :last
            AND hour NOT IN (SELECT hour FROM hours WHERE NOT rolled_up)
        UNION ALL
        SELECT station, hours.hour, count(*), {_AGGREGATES} FROM {_BY_SERIES}
        WHERE {OF_STATION} AND NOT rolled_up AND hours.hour BETWEEN :first AND :last GROUP BY hours.hour
        ORDER BY 2
        """,
        {"keys": keys_json(db, station), "first": int(start // 3600), "last": int(end // 3600)},
    )
    return [Rollup(hour * 3600.0, count, _spreads(cells)) for _, hour, count, *cells in rows]


def binned(db: sqlite3.Connection, station: str, start: float, end: float, bins: int) -> list[Rollup]:
    """Raw readings, merged into at most so many equal spans from the first of them to the last."""
    rows = db.execute(
        f"""
        WITH found AS MATERIALIZED (
            SELECT hours.hour * 3600 + ms / 1000.0 AS time, {", ".join(ROLLED_UP)} FROM {_BY_SERIES}
            WHERE {OF_STATION} AND hours.hour BETWEEN :first AND :last AND time BETWEEN :start AND :end
        ), span AS (SELECT min(time) AS origin, max(max(time) - min(time), 1) / (:bins - 1) AS width FROM found)
        SELECT avg(time), count(*), {_AGGREGATES} FROM span CROSS JOIN found
        GROUP BY CAST((time - origin) / width AS INTEGER) ORDER BY 1
        """,
        {
            "keys": keys_json(db, station),
            "first": start // 3600,
            "last": end // 3600,
            "start": start,
            "end": end,
            "bins": bins,
        },
    )
    return [Rollup(time, count, _spreads(cells)) for time, count, *cells in rows]


def _spreads(cells: list[Any]) -> dict[str, Spread | None]:
    return {n: None if cells[3 * i] is None else Spread(*cells[3 * i : 3 * i + 3]) for i, n in enumerate(ROLLED_UP)}


def hours_to_roll_up(db: sqlite3.Connection, now: float) -> list[int]:
    """The finished hours that have new readings."""
    return [hour for (hour,) in db.execute("SELECT hour FROM hours WHERE NOT rolled_up AND hour < ?", (now // 3600,))]


def roll_up(db: sqlite3.Connection, hours: list[int]) -> None:
    """Store these hours' roll-ups. One made from fewer readings, as after expiry, replaces no earlier one."""
    rows = [(hour,) for hour in hours]
    db.executemany(
        f"""
        INSERT OR REPLACE INTO rollups SELECT station, hour, count(*), {_AGGREGATES}
        FROM readings r JOIN series ON series.id = r.series WHERE hour = ? GROUP BY station
        HAVING count(*) >= coalesce((SELECT count FROM rollups WHERE (station, hour) = (series.station, r.hour)), 0)
        """,
        rows,
    )
    db.executemany("UPDATE hours SET rolled_up = 1 WHERE hour = ?", rows)


def expired_hours(db: sqlite3.Connection, now: float, keep: float) -> list[int]:
    """Rolled-up hours past their time. As many hours as `keep` spans always stay, in case the clock has leapt."""
    rows = db.execute(
        """
        SELECT hour FROM (SELECT * FROM hours ORDER BY hour DESC LIMIT -1 OFFSET ?)
        WHERE rolled_up AND hour < ? ORDER BY hour
        """,
        (math.ceil(keep / 3600), (now - keep) // 3600),
    )
    return [hour for (hour,) in rows]


def expire_hours(db: sqlite3.Connection, hours: list[int]) -> None:
    for hour in hours:
        if db.execute("DELETE FROM hours WHERE hour = ? AND rolled_up", (hour,)).rowcount:
            db.execute("DELETE FROM readings WHERE hour = ?", (hour,))


def expire_rollups(db: sqlite3.Connection, keep: float) -> None:
    """Delete roll-ups from more than `keep` before the oldest raw reading, which no leap of the clock can move."""
    db.execute(
        """
        DELETE FROM rollups WHERE station IN (SELECT id FROM stations) AND hour < (SELECT min(hour) FROM hours) - ?
        """,
        (math.ceil(keep / 3600),),
    )
