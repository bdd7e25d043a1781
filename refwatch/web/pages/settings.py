"""Adding a station, and changing one."""

import asyncio
from typing import Any

from aiohttp import web

from adapters.errors import InputError, SourceError
from adapters.sources.base import SourceSettings
from adapters.storage import orders
from collector.record.station import Station
from refwatch.config import console_stations
from refwatch.config.console_stations import Block, ConsoleStation
from refwatch.daemon.probing import probe_once
from refwatch.history.caster_list import block_for, list_mountpoints, why_unusable
from refwatch.views.sources import address_of
from refwatch.web import stations
from refwatch.web.base import DAEMON, station_named
from refwatch.web.operations import Noted, read_body
from refwatch.web.pages.frame import framed, shown_state
from refwatch.web.pages.station_form import SOURCE_TITLES, StationForm, in_the_forms_words, shown
from refwatch.web.rendering import link_to, page

_LONGEST_TEST_S = 30.0

routes = web.RouteTableDef()


class CasterForm(Noted):
    url: str
    username: str | None = None
    password: str = ""
    mountpoints: list[str] = []

    @property
    def login(self) -> dict[str, str]:
        return {"username": self.username, "password": self.password} if self.username else {}


@routes.get("/add")
async def show_add(request: web.Request) -> web.Response:
    return await framed(request, "add.html", **_form(request, {}))


@routes.get("/settings")
async def show_settings(request: web.Request) -> web.Response:
    monitor, station = request.app[DAEMON].monitor, station_named(request, request.query.get("id", ""))
    record, pauses = monitor.record, await monitor.read(lambda db: orders.pauses_of(db, station.id))
    block = await asyncio.to_thread(stations.stored_block, monitor, station)
    return await framed(
        request,
        "settings.html",
        name=station.id,
        state=shown_state(record, station),
        station=station,
        pause=next(iter(pauses), None),
        in_config=stations.is_in_config(monitor, station),
        **_form(request, block),
    )


def _form(request: web.Request, block: Block) -> dict[str, Any]:
    models = request.app[DAEMON].monitor.record.plan.models
    return {"block": shown(block), "titles": SOURCE_TITLES, "models": sorted(models)}


@routes.post("/console/station")
async def save_station(request: web.Request) -> web.Response:
    station, block = await _typed(request)
    _checked(block)
    if station:
        await stations.edit(request, station, block)
    name = station.id if station else (await stations.add(request, [block]))[0]
    return web.json_response({"go_to": link_to(request, "/station", id=name)})


@routes.post("/console/test")
async def try_sources(request: web.Request) -> web.Response:
    monitor, (station, block) = request.app[DAEMON].monitor, await _typed(request)
    if station and stations.is_in_config(monitor, station):
        listed = (each for each in monitor.config.stations if monitor.record.station_named(each.id) is station)
        sources = [source for each in listed for source in each.sources]
    else:
        sources = _checked({"id": "test", "sources": block["sources"]}).sources
    if not sources:
        raise InputError("there is no address to test")
    return page(request, "tested.html", results=await asyncio.gather(*map(_tried, sources)))


def _checked(block: Block) -> ConsoleStation:
    try:
        return console_stations.checked(block)
    except InputError as error:
        raise in_the_forms_words(error) from None


async def _typed(request: web.Request) -> tuple[Station | None, Block]:
    form = await read_body(request, StationForm)
    station = station_named(request, form.was) if form.was else None
    old = await asyncio.to_thread(stations.stored_block, request.app[DAEMON].monitor, station) if station else {}
    return station, form.block(old)


async def _tried(source: SourceSettings) -> dict[str, Any]:
    result: dict[str, Any] = {"address": address_of(source), "reading": None}
    try:
        async with asyncio.timeout(_LONGEST_TEST_S):
            harvest = await probe_once(source)
    except SourceError as error:
        return result | {"problems": [str(error)]}
    except TimeoutError:
        return result | {"problems": [f"no answer within {_LONGEST_TEST_S:g} s"]}
    return result | {"reading": next((each.as_json() for each in harvest.readings), None), "problems": harvest.problems}


@routes.post("/console/caster")
async def list_streams(request: web.Request) -> web.Response:
    form, record = await read_body(request, CasterForm), request.app[DAEMON].monitor.record
    _, mountpoints = await list_mountpoints(form.url, form.login)
    streams = [
        (each, "already a station" if record.roster.name(each.name) in record.plan.stations else why_unusable(each))
        for each in mountpoints
    ]
    return page(request, "streams.html", streams=sorted(streams, key=lambda pair: (bool(pair[1]), pair[0].name)))


@routes.post("/console/caster/add")
async def add_streams(request: web.Request) -> web.Response:
    form = await read_body(request, CasterForm)
    root, mountpoints = await list_mountpoints(form.url, form.login)
    wanted = set(form.mountpoints)
    chosen = [each for each in mountpoints if each.name in wanted and not why_unusable(each)]
    if not chosen or len(chosen) < len(wanted):
        raise InputError(
            "the caster no longer lists them all; list its streams again" if wanted else "tick a stream first"
        )
    await stations.add(request, [block_for(each, root, form.login) for each in chosen])
    return web.json_response({"go_to": link_to(request, "/")})
