"""Telemetry in SQL: raw readings, and their hourly roll-ups.

The key starts with the hour, so that writes land near each other, and goes on with the series, so that
one station's history is one short seek for each hour.
"""

import sqlite3
from collections.abc import Sequence
from typing import Any, NamedTuple

from adapters.storage.database import Write
from collector.changes import Stamped
from collector.reading import LABELS, MEASURES, Reading

ROLLED_UP = ("voltage_v", "temperature_c", "storage_free_pct", "satellites")
_HOUR_MS = 3_600_000
_SERIES = ("station", "source", *LABELS)
_SAVE = f"""
    INSERT OR IGNORE INTO readings (hour, ms, status, {", ".join(MEASURES)}, series)
    SELECT ?, ?, ?, {"?, " * len(MEASURES)} id FROM series WHERE ({", ".join(_SERIES)}) = (?, ?, ?, ?, ?)
"""
_AGGREGATES = ", ".join(f"min({name}), avg({name}), max({name})" for name in ROLLED_UP)
_OF_STATION = "hours CROSS JOIN series CROSS JOIN readings r ON r.hour = hours.hour AND r.series = series.id"


class Spread(NamedTuple):
    min: float
    mean: float
    max: float


class Rollup(NamedTuple):
    time: float  # the start of the hour
    readings: int
    values: dict[str, Spread | None]


def save(readings: Sequence[Stamped]) -> Write:
    def write(db: sqlite3.Connection) -> None:
        rows: list[tuple[Any, ...]] = []
        for time, source, reading in readings:
            series = reading.station, source, *(getattr(reading, label) or "" for label in LABELS)
            measures = (getattr(reading, name) for name in MEASURES)
            rows.append((*divmod(round(time * 1000), _HOUR_MS), reading.status, *measures, *series))
        db.executemany("INSERT OR IGNORE INTO series VALUES (NULL, ?, ?, ?, ?, ?)", {row[-5:] for row in rows})
        db.executemany("INSERT OR REPLACE INTO hours VALUES (?, 0)", {row[:1] for row in rows})
        db.executemany(_SAVE, rows)

    return write


def raw(db: sqlite3.Connection, station: str, start: float, end: float, limit: int) -> list[Stamped]:
    """Readings from start to end inclusive, oldest first."""
    first, last = round(start * 1000), round(end * 1000)
    rows = db.execute(
        f"""
        SELECT hours.hour * {_HOUR_MS} + ms AS time, source, status, {", ".join(MEASURES + LABELS)}
        FROM {_OF_STATION} WHERE station = ? AND hours.hour BETWEEN ? AND ? AND time BETWEEN ? AND ?
        ORDER BY hours.hour, ms, series.id LIMIT ?
        """,
        (station, first // _HOUR_MS, last // _HOUR_MS, first, last, limit),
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
        SELECT * FROM rollups WHERE station = :station AND hour BETWEEN :first AND :last
            AND hour NOT IN (SELECT hour FROM hours WHERE NOT rolled_up)
        UNION ALL
        SELECT station, hours.hour, count(*), {_AGGREGATES} FROM {_OF_STATION}
        WHERE station = :station AND NOT rolled_up AND hours.hour BETWEEN :first AND :last GROUP BY hours.hour
        ORDER BY 2
        """,
        {"station": station, "first": int(start // 3600), "last": int(end // 3600)},
    )
    return [Rollup(hour * 3600.0, count, _spreads(cells)) for _, hour, count, *cells in rows]


def _spreads(cells: list[Any]) -> dict[str, Spread | None]:
    return {n: None if cells[3 * i] is None else Spread(*cells[3 * i : 3 * i + 3]) for i, n in enumerate(ROLLED_UP)}


def hours_to_roll_up(db: sqlite3.Connection, now: float) -> list[int]:
    """The finished hours that have new readings."""
    return [hour for (hour,) in db.execute("SELECT hour FROM hours WHERE NOT rolled_up AND hour < ?", (now // 3600,))]


def roll_up(db: sqlite3.Connection, hours: list[int]) -> None:
    rows = [(hour,) for hour in hours]
    db.executemany(
        f"""
        INSERT OR REPLACE INTO rollups SELECT station, hour, count(*), {_AGGREGATES}
        FROM readings JOIN series ON series.id = series WHERE hour = ? GROUP BY station
        """,
        rows,
    )
    db.executemany("UPDATE hours SET rolled_up = 1 WHERE hour = ?", rows)
