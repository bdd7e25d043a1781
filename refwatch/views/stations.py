"""A station as a document: its state, its hours and its units."""

import math
import sqlite3
from collections import Counter, defaultdict
from itertools import groupby, zip_longest

from adapters.storage import settled
from collector.clock import iso
from collector.history.spells import History, service, station_hours
from collector.record.archived import combined
from collector.record.installation import ImportedInstallation
from collector.record.outage import Cause
from collector.record.record import Record
from collector.record.station import Station
from refwatch.views import Document


def hours_by_station(db: sqlite3.Connection) -> dict[str, float]:
    return station_hours(settled.history(db))


def station_documents(live: Record, hours: dict[str, float]) -> list[Document]:
    return [
        station_document(live, each) | {"hours": round(hours.get(station_id, 0.0), 6)}
        for station_id, each in sorted(live.stations.items())
    ]


def station_document(live: Record, station: Station) -> Document:
    reading = station.reading
    return {
        "id": station.id,
        "state": live.state_of(station),
        "group": station.group,
        "last_alive": _time(station.state.last_alive),
        "reading": reading.as_json() if reading else None,
        "value_times": {name: iso(time) for name, time in station.older_values.items()},
    }


def full_station_document(live: Record, subject: Station, history: History) -> Document:
    hours: dict[int, float] = defaultdict(float)
    for stretch in service(history):
        hours[stretch.installation.number] += stretch.hours
    failures = Counter(
        outage.installation or max((u.number for u in history.installations if u.start <= outage.start), default=0)
        for outage in history.outages
        if outage.cause is Cause.FAILURE
    )
    units = []
    # A unit that was imported and then met is two installations, shown as one.
    by_unit = [list(parts) for _, parts in groupby(history.installations, lambda each: each.unit)]
    for parts, following in zip_longest(by_unit, by_unit[1:]):
        last = parts[-1]
        end = following[0].start if following else None
        if isinstance(last, ImportedInstallation) and not last.in_place:
            end = last.last_seen
        archived = combined(each.archived for each in parts if isinstance(each, ImportedInstallation))
        units.append(
            {
                "model": last.model,
                "serial": last.serial,
                "start": iso(parts[0].start),
                "end": _time(end),
                "hours": round(sum(hours[each.number] for each in parts), 6),
                "failures": sum(failures[each.number] for each in parts),
                "firmware": [version for _, version in archived.firmware] if archived else [],
            }
        )
    limits = {name: list(pair) for name, pair in subject.limits.items() if all(map(math.isfinite, pair))}
    return station_document(live, subject) | {"hours": round(sum(hours.values()), 6), "limits": limits, "units": units}


def quantity_text(reading: Document | None, field: str) -> str:
    value = reading[field] if reading else None
    formats = {
        "voltage_v": "{:.1f} V",
        "temperature_c": "{:.1f} °C",
        "storage_free_pct": "{:.0f}%",
        "satellites": "{}",
        "cn0_dbhz": "{:.1f} dB-Hz",
        "latency_s": "{:.2f} s",
    }
    return "–" if value is None else formats[field].format(value)


def _time(moment: float | None) -> str | None:
    return None if moment is None else iso(moment)
