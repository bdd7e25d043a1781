"""/api/v1: reading the record, and pushing readings into it."""

import asyncio
import math
import re
from copy import deepcopy

from aiohttp import web

from adapters.errors import InputError, Unreadable
from adapters.settings import nearest
from adapters.sources.base import Harvest
from adapters.storage import alerts, readings, verdicts
from collector.clock import DAY, iso
from collector.record.outage import Outage
from refwatch.views import Document
from refwatch.views.outages import full_outage_document
from refwatch.views.positions import learnt, positions
from refwatch.views.results import ANALYSES, fleet_total, latest_analyses, latest_estimates
from refwatch.views.series import series
from refwatch.views.stations import hours_by_station, station_documents
from refwatch.views.units import latest_units
from refwatch.web.base import (
    BASE_PATH,
    DAEMON,
    END_OF_TIME,
    bounds_and_failures,
    deliveries,
    failure,
    moment,
    own_address,
    station_in_full,
    station_named,
)
from refwatch.web.downloads import readings_csv, rollups_csv, wants_csv

PAGE_SIZE = 10_000
_RESOLVED_SHOWN = 1000
_LISTED_PROBLEMS = 100

routes = web.RouteTableDef()


@routes.get("/api/v1/stations")
async def list_stations(request: web.Request) -> web.Response:
    monitor = request.app[DAEMON].monitor
    hours, known = await monitor.read(lambda db: (hours_by_station(db), learnt(db)))
    places = positions(monitor.config, monitor.record, known)
    found = [each | {"position": places.get(each["id"])} for each in station_documents(monitor.record, hours)]
    return web.json_response({"stations": found})


@routes.get("/api/v1/stations/{id:[^/]+}")
async def show_station(request: web.Request) -> web.Response:
    monitor, station = request.app[DAEMON].monitor, station_named(request, request.match_info["id"])
    document, _ = await station_in_full(request, station)
    position = positions(monitor.config, monitor.record, await monitor.read(learnt)).get(station.id)
    return web.json_response(document | {"position": position})


@routes.get("/api/v1/stations/{id:[^/]+}/readings")
async def list_readings(request: web.Request) -> web.StreamResponse:
    monitor, station = request.app[DAEMON].monitor, station_named(request, request.match_info["id"]).id
    start, end = moment(request, "from", 0.0), moment(request, "to", END_OF_TIME)
    if step := request.query.get("step"):
        if step != "1h":
            raise InputError("step: only 1h is kept")
        rollups = await monitor.read(lambda db: readings.hourly(db, station, start, end))
        if wants_csv(request):
            return rollups_csv(station, rollups, (start, end))
        rows = [
            {"station": station, "time": iso(rollup.time), "count": rollup.readings}
            | {name: spread and spread._asdict() for name, spread in rollup.values.items()}
            for rollup in rollups
        ]
        return web.json_response({"readings": rows, "next": None})
    if wants_csv(request):
        return await readings_csv(request, station, (start, end))
    found = await monitor.read(lambda db: readings.raw(db, station, start, end, PAGE_SIZE + 1))
    following = None
    if len(found) > PAGE_SIZE:
        # A page ends between two instants, so that the next neither repeats nor skips a reading.
        cut = found[-1].time
        found = [stamped for stamped in found if stamped.time < cut]
        following = request.app[BASE_PATH] + own_address(request, **{"from": iso(cut)})
    rows = [stamped.reading.as_json() | {"source": stamped.source} for stamped in found]
    return web.json_response({"readings": rows, "next": following})


@routes.get("/api/v1/stations/{id:[^/]+}/series")
async def chart_data(request: web.Request) -> web.Response:
    monitor, station = request.app[DAEMON].monitor, station_named(request, request.match_info["id"]).id
    end = moment(request, "to", monitor.clock.now())
    start = moment(request, "from", end - DAY)
    return web.json_response(await monitor.read(lambda db: series(db, station, start, end)))


@routes.post("/api/v1/readings")
async def push_readings(request: web.Request) -> web.Response:
    daemon = request.app[DAEMON]
    monitor = daemon.monitor
    if monitor.journal.error:
        raise monitor.journal.error
    body = await request.read()
    try:
        harvest = await asyncio.to_thread(monitor.config.push.read, body)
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
    station, review = request.query.get("station"), request.query.get("review", "false").lower()
    if review not in ("true", "false"):
        raise InputError("review: expected true or false")
    monitor, for_review = request.app[DAEMON].monitor, review == "true"
    if not request.query.keys() & {"limit", "after"}:
        outages = await monitor.read(lambda db: verdicts.list_outages(db, station, for_review=for_review))
        return web.json_response({"outages": [outage.as_json() for outage in outages]})
    limit, after = _paging(request)
    outages = await monitor.read(
        lambda db: verdicts.page_of_outages(db, station, after, limit + 1, for_review=for_review)
    )
    following = None
    if len(outages) > limit:
        last = outages[limit - 1]
        following = request.app[BASE_PATH] + own_address(request, after=f"{last.start!r}_{last.id}")
    return web.json_response({"outages": [outage.as_json() for outage in outages[:limit]], "next": following})


def _paging(request: web.Request) -> tuple[int, tuple[float, str]]:
    limit, after = request.query.get("limit", str(PAGE_SIZE)), request.query.get("after")
    if not (re.fullmatch(r"[0-9]{1,5}", limit) and 1 <= int(limit) <= PAGE_SIZE):
        raise InputError(f"limit: expected a number from 1 to {PAGE_SIZE}")
    if after is None:
        return int(limit), (-math.inf, "")
    if not (place := re.fullmatch(r"(-?[0-9]+\.[0-9]+)_(.+)", after, re.DOTALL)):
        raise InputError("after: follow the address in `next`")
    return int(limit), (float(place[1]), place[2])


async def outage_named(request: web.Request, outage_id: str) -> Outage:
    try:
        return await request.app[DAEMON].monitor.read(lambda db: verdicts.find_outage(db, outage_id))
    except InputError as error:
        raise failure(web.HTTPNotFound, str(error)) from None


async def with_evidence(request: web.Request, outages: list[Outage]) -> list[Document]:
    monitor = request.app[DAEMON].monitor
    for outage in outages:
        # The stored evidence of an ongoing outage dates from its last change of verdict.
        station = monitor.record.stations.get(outage.station)
        if station and station.open_outage and station.open_outage.id == outage.id:
            outage.evidence = deepcopy(station.open_outage.evidence)
    down_after = monitor.config.failures.down_after
    return await monitor.read(lambda db: [full_outage_document(db, outage, down_after) for outage in outages])


@routes.get("/api/v1/outages/{id:[^/]+}")
async def show_outage(request: web.Request) -> web.Response:
    (outage,) = await with_evidence(request, [await outage_named(request, request.match_info["id"])])
    return web.json_response(outage)


@routes.get("/api/v1/estimates")
async def list_estimates(request: web.Request) -> web.Response:
    monitor = request.app[DAEMON].monitor
    return web.json_response(await monitor.read(lambda db: {"groups": latest_estimates(db), "fleet": fleet_total(db)}))


@routes.get("/api/v1/units")
async def list_units(request: web.Request) -> web.Response:
    monitor = request.app[DAEMON].monitor
    return web.json_response({"units": await monitor.read(lambda db: latest_units(db, monitor.clock.now()))})


@routes.get("/api/v1/estimates/history")
async def estimate_history(request: web.Request) -> web.Response:
    if not (group := request.query.get("group")):
        raise InputError("group: is required")
    bounds, failures = await bounds_and_failures(request, group)
    points = [{"time": iso(time), "lower": lower} for time, lower in bounds]
    return web.json_response({"bounds": points, "failures": [outage.as_json() for outage in failures]})


@routes.get("/api/v1/analyses/{kind}")
async def list_analyses(request: web.Request) -> web.Response:
    kind, subject = request.match_info["kind"], request.query.get("subject")
    if kind not in ANALYSES:
        raise failure(web.HTTPNotFound, f"there is no analysis '{kind}'; {nearest(kind, ANALYSES)}")
    found = await request.app[DAEMON].monitor.read(lambda db: latest_analyses(db, kind, subject))
    return web.json_response({"results": found})


@routes.get("/api/v1/deliveries")
async def list_deliveries(request: web.Request) -> web.Response:
    return web.json_response({"deliveries": await deliveries(request.app[DAEMON])})


@routes.get("/api/v1/alerts")
async def list_alerts(request: web.Request) -> web.Response:
    monitor, status = request.app[DAEMON].monitor, request.query.get("status", "firing")
    if status not in ("firing", "resolved", "all"):
        raise InputError("status: expected firing, resolved or all")
    found = [] if status == "resolved" else monitor.dispatch.describe(await monitor.read(alerts.firing))
    if status != "firing":
        found += [alert.as_json() for alert in await monitor.read(lambda db: alerts.resolved(db, _RESOLVED_SHOWN))]
    return web.json_response({"alerts": found})
