"""Availability: the operator's page, the customer's report, and the public status."""

import asyncio
from base64 import b64encode
from hashlib import sha256
from typing import Any

from aiohttp import web

from collector.clock import iso
from refwatch.views.availability import overall
from refwatch.views.selection import month_of
from refwatch.web import report
from refwatch.web.availability import asked_for
from refwatch.web.base import DAEMON, failure
from refwatch.web.day_bar import day_bar
from refwatch.web.downloads import download
from refwatch.web.pages.fleet import recent_presences
from refwatch.web.pages.frame import framed, paged, shown_states
from refwatch.web.rendering import page

# Customers are not told why a station is out, nor shown one that has never worked.
_PUBLIC_STATES = {
    "up": "up",
    "degraded": "up",
    "down": "down",
    "failed": "down",
    "blind": "unknown",
    "maintenance": "maintenance",
    "paused": "maintenance",
}
_STATUS_KEPT_S = 10.0

routes = web.RouteTableDef()
STATUS_PAGES = web.AppKey("status_pages", dict[int, tuple[float, "asyncio.Task[list[Any]]"]])


@routes.get("/availability")
async def show_availability(request: web.Request) -> web.Response:
    monitor, query = request.app[DAEMON].monitor, request.query
    period, found = await asked_for(request)
    summed = {each.station: each.summed() for each in found}
    found.sort(key=lambda each: 2 if (share := summed[each.station].availability) is None else share)
    shown, paging = paged(found, query)
    now = monitor.clock.now()
    return await framed(
        request,
        "availability.html",
        period=period,
        overall=overall(list(summed.values())),
        summed=list(summed.values()),
        rows=[(summed[each.station], day_bar(each)) for each in shown],
        paging=paging,
        query=query,
        filters={key: query[key] for key in ("month", "from", "to", "station", "group") if query.get(key)},
        months={"This month": iso(now)[:7], "Last month": iso(month_of("last", now)[0])[:7]},
        groups=sorted({station.group for station in monitor.record.stations.values()}),
        names=sorted(monitor.record.stations),
    )


@routes.get("/report")
async def show_report(request: web.Request) -> web.Response:
    period, found = await asked_for(request)
    html = await asyncio.to_thread(report.customer_html, found, period)
    style = b64encode(sha256(report.style().encode()).digest()).decode()
    headers = {"Content-Security-Policy": f"default-src 'none'; style-src 'sha256-{style}'; frame-ancestors 'none'"}
    if "save" in request.query:
        headers |= download("availability", period, "html")
    return web.Response(text=html, content_type="text/html", headers=headers)


@routes.get("/status")
async def show_status(request: web.Request) -> web.Response:
    monitor, kept = request.app[DAEMON].monitor, request.app[STATUS_PAGES]
    if not monitor.config.web.public_status:
        raise failure(web.HTTPNotFound, "there is no public status page here")
    heard = {name for name, station in monitor.record.stations.items() if station.state.last_alive is not None}
    states = {
        n: _PUBLIC_STATES[s] for n, s in shown_states(monitor.record).items() if s in _PUBLIC_STATES and n in heard
    }
    names, paging = paged(sorted(states, key=lambda name: (states[name] == "up", name)), request.query)

    async def bars() -> list[Any]:
        found = await recent_presences(request, names)
        return [(name, each.summed().availability, day_bar(each)) for name, each in found.items()]

    # Anyone may ask, and however many do, the record is read only now and then.
    now, number = monitor.clock.monotonic(), paging["page"]
    if number not in kept or now - kept[number][0] > _STATUS_KEPT_S:
        kept[number] = now, asyncio.create_task(bars())
    rows = [row for row in await asyncio.shield(kept[number][1]) if row[0] in states]
    return page(request, "status.html", rows=rows, states=states, paging=paging)
