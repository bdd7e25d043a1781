"""What the RINEX feeds have read: the routes, and the metrics."""

import sqlite3
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from typing import Any

from aiohttp import web

from adapters.rinex.days import Day
from adapters.storage import archive
from collector.clock import DAY
from collector.record.station import Station
from refwatch.daemon.lifecycle import Daemon
from refwatch.daemon.polling.archive import ArchiveWatcher
from refwatch.views import Document
from refwatch.views.archive import archive_document
from refwatch.web.base import DAEMON, END_OF_TIME, moment, station_named

_DEFAULT_S = 30 * DAY
_SKIPPED_SHOWN = 1000
_OF_SIGNALS = {
    "cn0_dbhz": ("cn0_dbhz", "Mean C/N0"),
    "multipath_meters": ("multipath_m", "Code multipath"),
    "slips": ("slips", "Cycle slips"),
}

Gauge = tuple[str, str, list[str], Mapping[Any, float]]  # name, meaning, labels and values

routes = web.RouteTableDef()


@routes.get("/api/v1/stations/{id:[^/]+}/rinex")
async def show_health(request: web.Request) -> web.Response:
    station, end = station_named(request, request.match_info["id"]), moment(request, "to", END_OF_TIME)
    start = moment(request, "from", 0.0) if request.query.get("from") else None
    return web.json_response(await health_during(request, station, start, end))


async def health_during(request: web.Request, station: Station, start: float | None, end: float) -> Document:
    """With no start, of the 30 days up to its last file."""
    known, name, keys = copy(station.state.archive), station.id, station.keys
    first = min(end, known.end if known else end) - _DEFAULT_S if start is None else start
    return await request.app[DAEMON].monitor.read(lambda db: archive_document(db, name, keys, known, first, end))


@routes.get("/api/v1/rinex")
async def list_feeds(request: web.Request) -> web.Response:
    feeds = []
    for name, watcher in _watchers(request.app[DAEMON]).items():
        skipped = [{"path": path, "reason": each.reason} for path, each in watcher.skipped.items() if each.reason]
        feeds.append({"name": name, "waiting": watcher.waiting, "skipped": skipped[:_SKIPPED_SHOWN]})
    return web.json_response({"feeds": feeds})


def _watchers(daemon: Daemon) -> dict[str, ArchiveWatcher]:
    return {
        c.intake.origin.source: c.source for c in daemon.collection.channels if isinstance(c.source, ArchiveWatcher)
    }


async def gauges(daemon: Daemon) -> list[Gauge]:
    watchers, stations = _watchers(daemon), daemon.monitor.record.stations.values()
    archives = {s.id: known for s in stations if (known := s.state.archive) and s.is_served_by(known.feed)}
    if not watchers:
        return []
    ends = {name: each.end for name, each in archives.items()}
    due = {s.id: (s.keys, archives[s.id].due_day) for s in stations if s.id in archives}
    days = await daemon.monitor.read(lambda db: list(_days(db, due)))
    shares = {day.station: day.completeness for day in days}
    lateness = {day.station: day.lateness_s for day in days if day.lateness_s is not None}
    signals = {(day.station, each.system, each.signal): each for day in days for each in day.signals}
    found: list[Gauge] = [
        ("rinex_files_waiting", "Files not yet read.", ["source"], {name: w.waiting for name, w in watchers.items()}),
        ("rinex_last_epoch_timestamp_seconds", "The end of a station's newest file.", ["station"], ends),
        ("rinex_completeness_ratio", "The share of epochs held on the last whole day.", ["station"], shares),
        ("rinex_lateness_seconds", "How late the files of the last whole day came.", ["station"], lateness),
    ]
    for name, (field, meaning) in _OF_SIGNALS.items():
        values = {key: value for key, each in signals.items() if (value := getattr(each, field)) is not None}
        found.append((f"rinex_{name}", f"{meaning} on the last whole day.", ["station", "system", "signal"], values))
    return found


def _days(db: sqlite3.Connection, wanted: dict[str, tuple[list[str], int]]) -> Iterator[Day]:
    for station, (keys, day) in wanted.items():
        yield from (replace(each, station=station) for each in archive.days(db, keys, day, day))
