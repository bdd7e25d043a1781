"""/api/v1/availability."""

from aiohttp import web

from adapters.errors import InputError
from collector.clock import DAY
from collector.intervals import Interval
from refwatch.views.availability import Presence
from refwatch.views.selection import Selection, availability_csv, availability_document, month_of, selected
from refwatch.web.base import DAEMON, IMPORTED, moment
from refwatch.web.downloads import download, wants_csv

_DEFAULT_S = 30 * DAY

routes = web.RouteTableDef()


@routes.get("/api/v1/availability")
async def list_availability(request: web.Request) -> web.Response:
    as_csv = wants_csv(request)
    period, found = await asked_for(request)
    if as_csv:
        headers = download("availability", period, "csv")
        return web.Response(text=availability_csv(found, period), content_type="text/csv", headers=headers)
    return web.json_response(availability_document(found, period))


async def asked_for(request: web.Request) -> tuple[Interval, list[Presence]]:
    """Return the query's period, cut off at the present, and its stations."""
    monitor, imported, query = request.app[DAEMON].monitor, request.app[IMPORTED], request.query
    now = monitor.clock.now()
    if month := query.get("month"):
        if query.get("from") or query.get("to"):
            raise InputError("give either a month, or from and to")
        start, end = month_of(month, now)
    else:
        end = moment(request, "to", max(now, moment(request, "from", 0) + 1))
        start = moment(request, "from", min(end, now) - _DEFAULT_S)
    if start >= end:
        raise InputError("from must be earlier than to")
    period = start, max(start, min(end, now))
    wanted = Selection(tuple(filter(None, query.getall("station", ()))), query.get("group") or None)
    plan = monitor.config.plan()
    return period, (await monitor.read(lambda db: selected(db, plan, period, wanted, imported))).presences
