"""The documents that the API, the page and the command line all show."""

import sqlite3
from typing import Any

from adapters.storage import record, results
from collector.clock import iso
from collector.record import Record
from collector.spells import station_hours
from refwatch import estimates


def hours_by_station(db: sqlite3.Connection) -> dict[str, float]:
    return station_hours(record.history(db))


def stations(live: Record, hours: dict[str, float]) -> list[dict[str, Any]]:
    documents = []
    for station_id, station in sorted(live.stations.items()):
        reading, last_alive = station.reading, station.state.last_alive
        documents.append(
            {
                "id": station_id,
                "state": live.state_of(station),
                "group": station.group,
                "hours": round(hours.get(station_id, 0.0), 6),
                "last_alive": None if last_alive is None else iso(last_alive),
                "reading": reading.as_json() if reading else None,
            }
        )
    return documents


def latest_estimates(db: sqlite3.Connection) -> list[dict[str, Any]]:
    return [result.body | {"time": iso(result.time)} for result in results.latest(db, estimates.KIND)]


def quantity_text(reading: dict[str, Any] | None, field: str) -> str:
    value = reading[field] if reading else None
    formats = {
        "voltage_v": "{:.1f} V",
        "temperature_c": "{:.1f} °C",
        "storage_free_pct": "{:.0f}%",
        "satellites": "{}",
    }
    return "–" if value is None else formats[field].format(value)
