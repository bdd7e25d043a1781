"""/api/v1."""

import asyncio
import re

from aiohttp import web

from adapters.errors import InputError, Unreadable
from adapters.files.moments import parse_moment
from adapters.sources.base import Harvest
from adapters.storage import alerts, readings, verdicts
from collector.clock import iso
from refwatch import views
from refwatch.web.base import DAEMON, failure

PAGE_SIZE = 10_000
_RESOLVED_SHOWN = 1000
_LISTED_PROBLEMS = 100
_END_OF_TIME = 1e11

routes = web.RouteTableDef()


@routes.get("/api/v1/stations")
async def list_stations(request: web.Request) -> web.Response:
    monitor = request.app[DAEMON].monitor
    hours = await monitor.read(views.hours_by_station)
    return web.json_response({"stations": views.stations(monitor.record, hours)})


@routes.get("/api/v1/stations/{id}/readings")
async def list_readings(request: web.Request) -> web.Response:
    monitor, station = request.app[DAEMON].monitor, request.match_info["id"]
    if station not in monitor.record.stations:
        raise failure(web.HTTPNotFound, f"there is no station '{station}'")
    start, end = _moment(request, "from", 0.0), _moment(request, "to", _END_OF_TIME)
    if step := request.query.get("step"):
        if step != "1h":
            raise InputError("step: only 1h is kept")
        rollups = await monitor.read(lambda db: readings.hourly(db, station, start, end))
        rows = [
            {"station": station, "time": iso(rollup.time), "count": rollup.readings}
            | {name: spread and spread._asdict() for name, spread in rollup.values.items()}
            for rollup in rollups
        ]
        return web.json_response({"readings": rows, "next": None})
    found = await monitor.read(lambda db: readings.raw(db, station, start, end, PAGE_SIZE + 1))
    following = None
    if len(found) > PAGE_SIZE:
        # A page ends between two instants, so that the next neither repeats nor skips a reading.
        cut = found[-1].time
        found = [stamped for stamped in found if stamped.time < cut]
        following = str(request.rel_url.update_query({"from": iso(cut)}))
    rows = [stamped.reading.as_json() | {"source": stamped.source} for stamped in found]
    return web.json_response({"readings": rows, "next": following})


def _moment(request: web.Request, name: str, default: float) -> float:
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


@routes.post("/api/v1/readings")
async def push_readings(request: web.Request) -> web.Response:
    daemon = request.app[DAEMON]
    monitor = daemon.monitor
    if monitor.journal.error:
        raise monitor.journal.error
    body = await request.read()
    try:
        harvest = await asyncio.to_thread(monitor.config.push.read, body, strict=True)
    except Unreadable as error:
        harvest = Harvest(problems=[str(error)])
    accepted, problems = daemon.collection.pushed.take(harvest)
    await monitor.journal.commit()
    if problems:
        answer = {"error": problems[0], "accepted": accepted, "rejected": problems[:_LISTED_PROBLEMS]}
        return web.json_response(answer, status=400)
    return web.json_response({"accepted": accepted})


@routes.get("/api/v1/outages")
async def list_outages(request: web.Request) -> web.Response:
    station = request.query.get("station")
    outages = await request.app[DAEMON].monitor.read(lambda db: verdicts.list_outages(db, station))
    return web.json_response({"outages": [outage.as_json() for outage in outages]})


@routes.get("/api/v1/estimates")
async def list_estimates(request: web.Request) -> web.Response:
    return web.json_response({"groups": await request.app[DAEMON].monitor.read(views.latest_estimates)})


@routes.get("/api/v1/alerts")
async def list_alerts(request: web.Request) -> web.Response:
    monitor, status = request.app[DAEMON].monitor, request.query.get("status", "firing")
    if status not in ("firing", "resolved", "all"):
        raise InputError("status: expected firing, resolved or all")
    found = [] if status == "resolved" else await monitor.read(alerts.firing)
    if status != "firing":
        found += await monitor.read(lambda db: alerts.resolved(db, _RESOLVED_SHOWN))
    return web.json_response({"alerts": [alert.as_json() for alert in found]})
