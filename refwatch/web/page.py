"""The page at /."""

from aiohttp import web
from jinja2 import Environment, PackageLoader, StrictUndefined

from collector.clock import spoken_time
from refwatch import estimates, views
from refwatch.web.base import DAEMON

routes = web.RouteTableDef()

_templates = Environment(loader=PackageLoader("refwatch.web"), autoescape=True, undefined=StrictUndefined)
_templates.filters |= {
    "headline": estimates.headline,
    "hours": estimates.hours_text,
    "method": estimates.METHOD_NAMES.get,
    "quantity": views.quantity_text,
    "target": estimates.target_text,
    "time": spoken_time,
}


@routes.get("/")
async def overview(request: web.Request) -> web.Response:
    monitor = request.app[DAEMON].monitor
    hours, groups = await monitor.read(lambda db: (views.hours_by_station(db), views.latest_estimates(db)))
    page = _templates.get_template("overview.html").render(
        now=monitor.clock.now(),
        alerts=monitor.alerts.firing,
        estimates=groups,
        stations=sorted(views.stations(monitor.record, hours), key=lambda station: station["state"] == "up"),
    )
    return web.Response(text=page, content_type="text/html")
