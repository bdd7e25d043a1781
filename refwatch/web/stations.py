"""/api/v1: adding, editing and pausing stations."""

import sqlite3
from collections.abc import Callable
from functools import partial
from typing import Any

from aiohttp import web

from adapters.errors import InputError
from adapters.storage import actions, orders
from adapters.storage.actions import Act
from collector.history.rows import listing
from collector.record.station import Station
from refwatch.config import console_stations
from refwatch.config.console_stations import SECRET_KEYS, Block, ConsoleStation
from refwatch.daemon.monitor import Monitor
from refwatch.history import register
from refwatch.web.base import DAEMON, failure, station_named
from refwatch.web.operations import Noted, perform, read_body, read_object

routes = web.RouteTableDef()


@routes.post("/api/v1/stations")
async def add_station(request: web.Request) -> web.Response:
    (name,) = await add(request, [await read_object(request)])
    return web.json_response({"id": name})


@routes.put("/api/v1/stations/{id:[^/]+}")
async def replace_station(request: web.Request) -> web.Response:
    station = station_named(request, request.match_info["id"])
    await edit(request, station, await read_object(request))
    return web.json_response({"id": station.id})


@routes.delete("/api/v1/stations/{id:[^/]+}")
async def delete_station(request: web.Request) -> web.Response:
    """Its record stays, retired, unless it was never heard."""
    monitor, station = request.app[DAEMON].monitor, station_named(request, request.match_info["id"])
    body, name, own = await read_body(request, Noted), station.id, _ids_of_blocks(monitor, station)
    if not own:
        raise failure(web.HTTPConflict, f"{name} was not added in the browser or by the API; retire it instead")
    await _change(request, "delete station", [name], lambda blocks: [b for b in blocks if b["id"].strip() not in own])
    heard, retired = bool(station.installations) or len(station.keys) > 1, station.retired

    def close_record(db: sqlite3.Connection, act: Act) -> None:
        for window in orders.pauses_of(db, name):
            orders.end_now(db, "maintenance", window.id or 0, act)
        if not (heard and retired):
            correction = register.retire(db, name, None, act.time) if heard else register.forget(db, name)
            register.make(db, monitor.config.plan(), lambda db: correction, act)

    await perform(request, body, close_record)
    return web.json_response({"id": name})


@routes.post("/api/v1/stations/{id:[^/]+}/pause")
async def pause_station(request: web.Request) -> web.Response:
    body, name = await read_body(request, Noted), station_named(request, request.match_info["id"]).id
    window = await perform(request, body, lambda db, act: orders.pause(db, name, act))
    await request.app[DAEMON].monitor.step()
    return web.json_response(window.as_json(window.plan.start))


async def add(request: web.Request, blocks: list[Block]) -> list[str]:
    """Add all of them or none, and return their ids. One that was deleted before goes back into service."""
    monitor, blocks = request.app[DAEMON].monitor, list(map(_without_nulls, blocks))
    names = [console_stations.checked(block).id for block in blocks]

    def extended(old: list[Block]) -> list[Block]:
        taken = {monitor.record.roster.name(each.id).casefold() for each in monitor.config.stations}
        for name in names:
            if (today := monitor.record.roster.name(name)).casefold() in taken:
                former = "" if today.casefold() == name.casefold() else f", which is now called {today}"
                raise failure(web.HTTPConflict, f"there is a station {name} already{former}")
            taken.add(today.casefold())
        return old + [block | {"id": name} for block, name in zip(blocks, names, strict=True)]

    def resume(db: sqlite3.Connection, act: Act) -> None:
        plan = monitor.config.plan()
        for name in retired:
            register.make(db, plan, partial(register.resume, plan=plan, station=name, on=None, now=act.time), act)

    retired = [each.id for each in map(monitor.record.station_named, names) if each and each.retired]
    await _change(request, "add station", names, extended)
    if retired:
        await perform(request, Noted(), resume)
    return names


async def edit(request: web.Request, station: Station, block: Block) -> None:
    """Make this the station's block. A source keeps the secrets that it does not give, if it goes to the same place."""
    monitor = request.app[DAEMON].monitor
    if is_in_config(monitor, station):
        raise failure(web.HTTPConflict, f"{station.id} is in the config file, so edit it there")
    block = {"id": station.id} | _without_nulls(block)
    if monitor.record.station_named(console_stations.checked(block).id) is not station:
        raise InputError("id: an edit keeps the id; rename the station instead")
    own = _ids_of_blocks(monitor, station)

    def replaced(blocks: list[Block]) -> list[Block]:
        old = [source for each in blocks if each["id"].strip() in own for source in each.get("sources", [])]
        new = block | {"id": own[0] if own else station.id}
        new["sources"] = [with_kept_secrets(source, old) for source in block.get("sources", [])]
        return [*(each for each in blocks if each["id"].strip() not in own), new]

    await _change(request, "edit station", [station.id], replaced)


def with_kept_secrets(source: Block, old: list[Block]) -> Block:
    """A password is never sent to an address or an account that it was not typed for."""
    same = (each for each in old if all(each.get(key) == source.get(key) for key in ("type", "url", "username")))
    return {key: value for key, value in next(same, {}).items() if key in (*SECRET_KEYS, "headers")} | source


def stored_block(monitor: Monitor, station: Station) -> Block:
    """Return what the console keeps of the station, secrets and all. After a merge, that is several blocks in one."""
    own = _ids_of_blocks(monitor, station)
    blocks = [each for each in console_stations.read(monitor.config.data_dir) if each["id"].strip() in own]
    return (blocks[0] if blocks else {}) | {"sources": [each for block in blocks for each in block.get("sources", [])]}


def is_in_config(monitor: Monitor, station: Station) -> bool:
    listed = (each for each in monitor.config.stations if not isinstance(each, ConsoleStation))
    return any(monitor.record.station_named(each.id) is station for each in listed)


def _ids_of_blocks(monitor: Monitor, station: Station) -> list[str]:
    listed = (each.id for each in monitor.config.stations if isinstance(each, ConsoleStation))
    return [name for name in listed if monitor.record.station_named(name) is station]


async def _change(
    request: web.Request, action: str, names: list[str], change: Callable[[list[Block]], list[Block]]
) -> None:
    await request.app[DAEMON].change_console_stations(change)
    await perform(request, Noted(), lambda db, act: actions.log(db, act, action, listing(names)))


def _without_nulls(block: Block) -> dict[str, Any]:
    return {key: value for key, value in block.items() if value is not None}
