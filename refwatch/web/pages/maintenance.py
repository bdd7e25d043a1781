"""The planned windows."""

from aiohttp import web

from refwatch.views.outages import maintenance_windows
from refwatch.web.base import DAEMON
from refwatch.web.pages.frame import framed

routes = web.RouteTableDef()


@routes.get("/maintenance")
async def show_maintenance(request: web.Request) -> web.Response:
    monitor = request.app[DAEMON].monitor
    now, stations = monitor.clock.now(), monitor.record.stations
    windows = await monitor.read(lambda db: maintenance_windows(db, monitor.config, now))
    return await framed(
        request,
        "maintenance.html",
        windows=[window for window in windows if any(window.plan.spans(now))],
        groups={name: station.group for name, station in sorted(stations.items()) if station.watched},
        chosen=request.query.getall("station", []),
    )
