"""Which station to visit next, and the spares to hold."""

from aiohttp import web

from refwatch.views.results import fleet_total, latest_estimates
from refwatch.views.troubles import visits
from refwatch.views.units import assessed_units
from refwatch.web.base import DAEMON
from refwatch.web.pages.fleet import troubled_first
from refwatch.web.pages.frame import framed, paged, shown_states

routes = web.RouteTableDef()


@routes.get("/visits")
async def show_visits(request: web.Request) -> web.Response:
    monitor = request.app[DAEMON].monitor
    record = monitor.record
    units, estimates, total = await monitor.read(lambda db: (assessed_units(db), latest_estimates(db), fleet_total(db)))
    shown, paging = paged(visits(record, monitor.alerts.firing, monitor.problems.open, units), request.query)
    states = shown_states(record)
    forecasts = {e["group"]: e["forecast"] for e in troubled_first(monitor, estimates, states) if e.get("forecast")}
    return await framed(
        request,
        "visits.html",
        visits=shown,
        paging=paging,
        forecasts=forecasts,
        total=total,
        unseen=sum(state == "blind" for state in states.values()),
    )
