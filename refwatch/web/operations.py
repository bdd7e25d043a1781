"""/api/v1: what operators do, and the record of it."""

import json
import re
import sqlite3
from collections.abc import Callable
from typing import Any, Literal, TypeVar

from aiohttp import web
from pydantic import StrictInt, ValidationError

from adapters.errors import InputError
from adapters.settings import Table
from adapters.storage import actions, orders, set_aside, verdicts
from adapters.storage.actions import Act
from collector.clock import iso
from collector.record.maintenance import Every, Maintenance
from collector.record.outage import Outage
from refwatch.config.mistakes import explain
from refwatch.config.windows import Timezone, check_window, parse_edge
from refwatch.history import corrections, register, rulings
from refwatch.views.outages import maintenance_windows
from refwatch.web.access import PAGE_HEADER
from refwatch.web.api import outage_named
from refwatch.web.base import BASE_PATH, DAEMON, own_address

_MAX_BODY_BYTES = 2**20
_ACTIONS_SHOWN = 1000

T = TypeVar("T")
routes = web.RouteTableDef()


class Noted(Table):
    note: str = ""


class Verdict(Noted):
    cause: str | None = None


class Timed(Noted):
    start: str | None = None
    end: str | None = None
    duration: str | None = None


class NewSilence(Timed):
    match: dict[str, str]


class NewWindow(Timed):
    stations: list[str]
    every: Every | None = None
    timezone: Timezone = "UTC"

    def plan(self, now: float) -> Maintenance:
        try:
            start = parse_edge(self.start, self.every, self.timezone) if self.start else now
            end = self.end and iso(parse_edge(self.end, self.every, self.timezone, start))
            span = corrections.span(None, end, self.duration, start)
            window = Maintenance(*span, frozenset(self.stations), self.every, self.timezone)
            check_window(window)
        except ValueError as error:
            raise InputError(str(error)) from None
        return window


class Resend(Noted):
    destination: str | None = None
    ids: list[StrictInt] | None = None


Body = TypeVar("Body", bound=Noted)


async def read_object(request: web.Request) -> dict[str, Any]:
    raw = await request.clone(client_max_size=_MAX_BODY_BYTES).read()
    try:
        document = json.loads(raw or b"{}")
        json.dumps(document, ensure_ascii=False).encode()  # JSON can spell half a character, which nothing can store
    except (ValueError, RecursionError):
        raise InputError("the body is not valid JSON") from None
    if not isinstance(document, dict):
        raise InputError("the body must be a JSON object")
    return document


async def read_body(request: web.Request, shape: type[Body]) -> Body:
    document = await read_object(request)
    try:
        return shape.model_validate(document)
    except ValidationError as error:
        raise InputError(explain(error, document)) from None


def act_of(request: web.Request, note: str = "") -> Act:
    door = "dashboard" if PAGE_HEADER in request.headers else "API"
    return Act(f"{door} ({request.remote})", request.app[DAEMON].monitor.clock.now(), note)


async def perform(request: web.Request, body: Noted, action: Callable[[sqlite3.Connection, Act], T]) -> T:
    monitor, act = request.app[DAEMON].monitor, act_of(request, body.note)
    result = await monitor.journal.apply(lambda db: action(db, act))
    await monitor.take_orders()
    return result


async def _end(request: web.Request, table: Literal["silences", "maintenance"]) -> web.Response:
    number = int(request.match_info["id"])
    await perform(request, await read_body(request, Noted), lambda db, act: orders.end_now(db, table, number, act))
    await request.app[DAEMON].monitor.step()  # so that states are up to date when the page is redrawn
    return web.json_response({"ended": number})


@routes.post("/api/v1/outages/{id:[^/]+}/verdict")
async def give_verdict(request: web.Request) -> web.Response:
    body, known = await read_body(request, Verdict), await outage_named(request, request.match_info["id"])
    cause = None if body.cause is None else corrections.parse_cause(body.cause)
    plan = request.app[DAEMON].monitor.config.plan()

    def judge(db: sqlite3.Connection, act: Act) -> Outage:
        register.make(db, plan, lambda db: rulings.give_verdicts(db, [known.id], cause), act)
        return verdicts.find_outage(db, known.id)

    return web.json_response((await perform(request, body, judge)).as_json())


@routes.post("/api/v1/alerts/{fingerprint}/acknowledge")
async def acknowledge(request: web.Request) -> web.Response:
    body, fingerprint = await read_body(request, Noted), request.match_info["fingerprint"]
    alert = await perform(request, body, lambda db, act: orders.acknowledge(db, fingerprint, act))
    return web.json_response(request.app[DAEMON].monitor.dispatch.describe([alert])[0])


@routes.get("/api/v1/silences")
async def list_silences(request: web.Request) -> web.Response:
    monitor = request.app[DAEMON].monitor
    found = await monitor.read(lambda db: orders.silences(db, monitor.clock.now()))
    return web.json_response({"silences": [silence.as_json() for silence in found]})


@routes.post("/api/v1/silences")
async def add_silence(request: web.Request) -> web.Response:
    body = await read_body(request, NewSilence)
    span = corrections.span(body.start, body.end, body.duration, request.app[DAEMON].monitor.clock.now())
    silence = await perform(request, body, lambda db, act: orders.add_silence(db, body.match, *span, act))
    return web.json_response(silence.as_json())


@routes.delete("/api/v1/silences/{id:[0-9]{1,18}}")
async def end_silence(request: web.Request) -> web.Response:
    return await _end(request, "silences")


@routes.get("/api/v1/maintenance")
async def list_windows(request: web.Request) -> web.Response:
    monitor = request.app[DAEMON].monitor
    now = monitor.clock.now()
    found = await monitor.read(lambda db: maintenance_windows(db, monitor.config, now))
    return web.json_response({"windows": [window.as_json(now) for window in found]})


@routes.post("/api/v1/maintenance")
async def add_window(request: web.Request) -> web.Response:
    body, now = await read_body(request, NewWindow), request.app[DAEMON].monitor.clock.now()
    plan = body.plan(now)
    window = await perform(request, body, lambda db, act: orders.add_window(db, plan, act))
    return web.json_response(window.as_json(now))


@routes.delete("/api/v1/maintenance/{id:[0-9]{1,18}}")
async def end_window(request: web.Request) -> web.Response:
    return await _end(request, "maintenance")


@routes.get("/api/v1/deliveries/rejected")
async def list_set_aside(request: web.Request) -> web.Response:
    monitor, destination = request.app[DAEMON].monitor, request.query.get("destination") or None
    if not re.fullmatch(r"[0-9]{0,18}", before := request.query.get("before", "")):
        raise InputError("before: must be the id of an item")
    found = await monitor.read(lambda db: set_aside.page(db, destination, int(before or 0)))
    more = len(found) == set_aside.PAGE
    following = request.app[BASE_PATH] + own_address(request, before=found[-1].id) if more else None
    return web.json_response({"rejected": [item.as_json() for item in found], "next": following})


@routes.post("/api/v1/deliveries/resend")
async def resend(request: web.Request) -> web.Response:
    body = await read_body(request, Resend)
    count = await perform(request, body, lambda db, act: set_aside.resend(db, body.destination, body.ids, act))
    return web.json_response({"queued": count})


@routes.get("/api/v1/actions")
async def list_actions(request: web.Request) -> web.Response:
    found = await request.app[DAEMON].monitor.read(lambda db: actions.recent(db, _ACTIONS_SHOWN))
    return web.json_response({"actions": found})


@routes.post("/api/v1/reload")
async def reload_config(request: web.Request) -> web.Response:
    await request.app[DAEMON].reload()
    await perform(request, Noted(), lambda db, act: actions.log(db, act, "reload", "the config"))
    return web.json_response({"reloaded": True, "notes": request.app[DAEMON].monitor.remarks()})
