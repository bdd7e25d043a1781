"""The documents that the API, the pages and the command line all show."""

import math
import sqlite3
from collections import Counter, defaultdict
from itertools import groupby, zip_longest
from typing import Any

from adapters.storage import lookups, orders, readings, record, results, verdicts
from collector.clock import iso
from collector.outage import Cause, Outage
from collector.record import Record
from collector.service import ImportedInstallation
from collector.spells import History, service, station_hours
from collector.station import Station
from refwatch import estimates
from refwatch.config import Config

ANALYSES = ("rate_change", "flow", "drift", "excursions", "network")
_HISTORY_POINTS = 300
_MOST_LAST_READINGS = 1000

Document = dict[str, Any]


def hours_by_station(db: sqlite3.Connection) -> dict[str, float]:
    return station_hours(record.history(db))


def stations(live: Record, hours: dict[str, float]) -> list[Document]:
    return [
        station(live, each) | {"hours": round(hours.get(station_id, 0.0), 6)}
        for station_id, each in sorted(live.stations.items())
    ]


def station(live: Record, station: Station) -> Document:
    reading = station.reading
    return {
        "id": station.id,
        "state": live.state_of(station),
        "group": station.group,
        "last_alive": _time(station.state.last_alive),
        "reading": reading.as_json() if reading else None,
    }


def positions(config: Config) -> dict[str, tuple[float, float]]:
    """Latitude and longitude, where both are known."""
    return {s.id: (s.latitude, s.longitude) for s in config.stations if not (s.latitude is None or s.longitude is None)}


def station_in_full(live: Record, subject: Station, history: History) -> Document:
    hours: dict[int, float] = defaultdict(float)
    for work in service(history):
        hours[work.installation.number] += (work.end - work.start) / 3600
    failures = Counter(
        outage.installation or max((u.number for u in history.installations if u.start <= outage.start), default=0)
        for outage in history.outages
        if outage.cause is Cause.FAILURE
    )
    units = []
    # A unit that was imported and then met is two installations, and one stay.
    stays = [list(stay) for _, stay in groupby(history.installations, lambda each: each.unit)]
    for stay, following in zip_longest(stays, stays[1:]):
        last = stay[-1]
        end = following[0].start if following else None
        if isinstance(last, ImportedInstallation) and not last.in_place:
            end = last.last_seen
        units.append(
            {
                "model": last.model,
                "serial": last.serial,
                "start": iso(stay[0].start),
                "end": _time(end),
                "hours": round(sum(hours[each.number] for each in stay), 6),
                "failures": sum(failures[each.number] for each in stay),
            }
        )
    limits = {name: list(pair) for name, pair in subject.limits.items() if all(map(math.isfinite, pair))}
    return station(live, subject) | {"hours": round(sum(hours.values()), 6), "limits": limits, "units": units}


def outage_in_full(db: sqlite3.Connection, outage: Outage, down_after: float) -> Document:
    evidence = outage.evidence
    before = readings.raw(db, outage.station, outage.start - down_after, outage.start, _MOST_LAST_READINGS)
    return outage.as_json() | {
        "evidence": {
            "watched_s": evidence.watched_s,
            "blind_s": evidence.blind_s,
            "maintenance_s": evidence.maintenance_s,
            "low_power": evidence.low_power,
            "reported": evidence.reported,
            "swapped": evidence.swapped,
            "uptime_before_s": next((count.uptime_s for count in evidence.counts_before.values()), None),
            "uptime_after_s": next((count.uptime_s for count in evidence.counts_after.values()), None),
            "last_reading": before[-1].reading.as_json() if before else None,
            "silent_with": lookups.silent_with(db, outage, 2 * down_after),
        },
        "verdicts": [each._asdict() | {"time": iso(each.time)} for each in verdicts.verdicts_of(db, outage.id)],
    }


def latest_estimates(db: sqlite3.Connection) -> list[Document]:
    return [result.body | {"time": iso(result.time)} for result in results.latest(db, estimates.KIND)]


def bound_over_time(db: sqlite3.Connection, group: str, until: float) -> list[tuple[float, float]]:
    points = lookups.sampled_values(db, estimates.KIND, group, "$.calibrated.mttf.lower", until, _HISTORY_POINTS)
    return [(time, lower) for time, lower in points if lower is not None]


def analyses(db: sqlite3.Connection, kind: str, subject: str | None = None) -> list[Document]:
    found = results.latest(db, kind) if subject is None else filter(None, [lookups.result_of(db, kind, subject)])
    return [result.body | {"subject": result.subject, "time": iso(result.time)} for result in found]


def maintenance(db: sqlite3.Connection, config: Config) -> list[orders.Window]:
    configured = [orders.Window(None, w.stations, w.start, w.end, w.note or "") for w in config.maintenance]
    return sorted(configured + orders.windows(db), key=lambda window: window.start)


def quantity_text(reading: Document | None, field: str) -> str:
    value = reading[field] if reading else None
    formats = {
        "voltage_v": "{:.1f} V",
        "temperature_c": "{:.1f} °C",
        "storage_free_pct": "{:.0f}%",
        "satellites": "{}",
    }
    return "–" if value is None else formats[field].format(value)


def _time(moment: float | None) -> str | None:
    return None if moment is None else iso(moment)
