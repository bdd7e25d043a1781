"""/api/v1: corrections to the record."""

import sqlite3
from collections.abc import Callable
from typing import Literal

from aiohttp import web

from adapters.errors import InputError
from adapters.storage.actions import Act
from collector.record.plan import Plan
from collector.record.register import Correction
from refwatch.history import register, rulings, withdrawals
from refwatch.history.corrections import Change, parse_cause
from refwatch.history.import_list import import_documents
from refwatch.views import Document
from refwatch.views.corrections import entry_documents, installation_documents
from refwatch.web.base import DAEMON
from refwatch.web.operations import Noted, perform, read_body

routes = web.RouteTableDef()

# The keys that each kind needs, and those that it may have.
_KEYS = {
    "rename": ({"station", "to"}, set()),
    "retire": ({"station"}, {"on"}),
    "resume": ({"station"}, {"on"}),
    "forget": ({"station"}, set()),
    "same": ({"serial", "to"}, set()),
    "edit": ({"installation"}, {"model", "serial", "group", "start", "end"}),
    "confirm": ({"outages"}, set()),
    "reclassify": ({"outages", "cause"}, set()),
    "rejudge": (set(), {"windows"}),
    "withdraw": ({"imports"}, set()),
}


class Trial(Noted):
    dry_run: bool = False


class NewCorrection(Trial):
    kind: Literal[
        "rename", "retire", "resume", "forget", "same", "edit", "confirm", "reclassify", "rejudge", "withdraw"
    ]
    station: str = ""
    to: str = ""
    on: str | None = None
    installation: str = ""
    model: str | None = None
    serial: str | None = None
    group: str | None = None
    start: str | None = None
    end: str | None = None
    outages: list[str] = []
    cause: str = ""
    windows: bool = True
    imports: list[int] = []

    def build(self, db: sqlite3.Connection, plan: Plan, now: float) -> Correction | Change:
        needed, optional = _KEYS[self.kind]
        given = self.model_dump(exclude_unset=True, exclude_none=True, exclude={"kind", "note", "dry_run"})
        for key in sorted(needed - given.keys()):
            raise InputError(f"{key}: is required for '{self.kind}'")
        for key in sorted(given.keys() - needed - optional):
            raise InputError(f"{key}: does not go with '{self.kind}'")
        match self.kind:
            case "rename":
                return register.rename(db, self.station, self.to)
            case "retire":
                return register.retire(db, self.station, self.on, now)
            case "resume":
                return register.resume(db, plan, self.station, self.on, now)
            case "forget":
                return register.forget(db, self.station)
            case "same":
                return register.same(db, given["serial"], self.to)
            case "edit":
                return register.edit(db, self.installation, given, now)
            case "confirm":
                return rulings.give_verdicts(db, self.outages, None)
            case "reclassify":
                return rulings.give_verdicts(db, self.outages, parse_cause(self.cause))
            case "rejudge":
                return rulings.rejudge(db, plan, now, windows=self.windows)
            case "withdraw":
                return withdrawals.withdraw(db, self.imports)


async def _make(
    request: web.Request, body: Trial, build: Callable[[sqlite3.Connection, Plan, float], Correction | Change]
) -> web.Response:
    if request.query:  # `?dry_run=true` must not be passed over
        raise InputError("this route takes no query; give dry_run in the body")
    plan = request.app[DAEMON].monitor.config.plan()

    def make(db: sqlite3.Connection, act: Act) -> Document:
        return register.make(db, plan, lambda db: build(db, plan, act.time), act, dry_run=body.dry_run)

    return web.json_response(await perform(request, body, make))


@routes.get("/api/v1/installations")
async def list_installations(request: web.Request) -> web.Response:
    found = await request.app[DAEMON].monitor.read(lambda db: installation_documents(db, request.query.get("station")))
    return web.json_response({"installations": found})


@routes.get("/api/v1/imports")
async def list_imports(request: web.Request) -> web.Response:
    return web.json_response({"imports": await request.app[DAEMON].monitor.read(import_documents)})


@routes.get("/api/v1/corrections")
async def list_corrections(request: web.Request) -> web.Response:
    return web.json_response({"corrections": await request.app[DAEMON].monitor.read(entry_documents)})


@routes.post("/api/v1/corrections")
async def add_correction(request: web.Request) -> web.Response:
    body = await read_body(request, NewCorrection)
    return await _make(request, body, body.build)


@routes.delete("/api/v1/corrections/{id:[0-9]{1,18}}")
async def take_back(request: web.Request) -> web.Response:
    number = int(request.match_info["id"])
    return await _make(request, await read_body(request, Trial), lambda db, plan, now: register.undo(db, number))
