"""What every route needs: the daemon, its query, and errors as JSON."""

import json
import re
from typing import Any

from aiohttp import web

from adapters.errors import InputError
from adapters.files.moments import parse_moment
from adapters.storage import settled
from collector.history.spells import History
from collector.record.outage import Outage
from collector.record.station import Station
from refwatch.daemon.lifecycle import Daemon
from refwatch.views import Document
from refwatch.views.deliveries import delivery_documents
from refwatch.views.imported_history import ImportedHistory
from refwatch.views.results import bound_over_time
from refwatch.views.stations import full_station_document

DAEMON = web.AppKey("daemon", Daemon)
BASE_PATH = web.AppKey("base_path", str)
IMPORTED = web.AppKey("imported", ImportedHistory)
END_OF_TIME = 1e11


def failure(kind: type[web.HTTPError], message: str, **options: Any) -> web.HTTPError:
    return kind(text=json.dumps({"error": message}), content_type="application/json", **options)


def own_path(request: web.Request) -> str:
    """The path without the sub-path, which a proxy may or may not have stripped."""
    path, base = request.rel_url.raw_path, request.app[BASE_PATH]
    return path.removeprefix(base) if path.startswith(f"{base}/") else path


def own_address(request: web.Request, **changes: str | int) -> str:
    """Return `own_path` with the request's query, in which `changes` replace values."""
    query = request.rel_url.update_query(changes).raw_query_string
    return own_path(request) + (f"?{query}" if query else "")


def station_named(request: web.Request, station_id: str) -> Station:
    station = request.app[DAEMON].monitor.record.station_named(station_id)
    if station is None:
        raise failure(web.HTTPNotFound, f"there is no station '{station_id}'")
    return station


async def station_in_full(request: web.Request, station: Station) -> tuple[Document, History]:
    """Return the station's full document, and the watched part of its history in brief."""
    monitor, imported = request.app[DAEMON].monitor, request.app[IMPORTED]
    watched = await monitor.read(lambda db: settled.watched(db, station.id))
    whole = await monitor.read(lambda db: imported.before(db, monitor.record.timeline.revision, station.id, watched))
    return full_station_document(monitor.record, station, whole), watched


async def bounds_and_failures(request: web.Request, group: str) -> tuple[list[tuple[float, float]], list[Outage]]:
    monitor, imported = request.app[DAEMON].monitor, request.app[IMPORTED]
    revision = monitor.record.timeline.revision
    return await monitor.read(
        lambda db: (bound_over_time(db, group, END_OF_TIME), imported.failures(db, revision, group))
    )


def moment(request: web.Request, name: str, default: float) -> float:
    text = request.query.get(name)
    if not text:
        return default
    if re.fullmatch(r"\d{1,11}(\.\d+)?", text):
        return float(text)
    try:
        # The + of an offset arrives as a space unless the client escaped it.
        return parse_moment(re.sub(r"(T\S+) (\d\d:?\d\d)$", r"\1+\2", text))
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


async def deliveries(daemon: Daemon) -> list[dict[str, Any]]:
    troubles = {courier.name: courier.trouble for courier in daemon.couriers}
    return await daemon.monitor.read(lambda db: delivery_documents(db, troubles))
