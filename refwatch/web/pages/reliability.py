"""The forecast and the estimates of each group."""

from aiohttp import web

from refwatch.views.results import fleet_total, latest_analyses, latest_estimates
from refwatch.web import charts
from refwatch.web.base import DAEMON, bounds_and_failures
from refwatch.web.pages.fleet import troubled_first
from refwatch.web.pages.frame import framed, shown_states

routes = web.RouteTableDef()


@routes.get("/reliability")
async def show_reliability(request: web.Request) -> web.Response:
    monitor, name = request.app[DAEMON].monitor, request.query.get("group", "")
    ordered = troubled_first(monitor, await monitor.read(latest_estimates), shown_states(monitor.record))
    estimates = {estimate["group"]: estimate for estimate in ordered}
    name = name if name in estimates else next(iter(estimates), "")
    group = charts.of_group(estimates[name], *await bounds_and_failures(request, name)) if estimates else None
    analyses = await monitor.read(
        lambda db: {
            "rate_change": latest_analyses(db, "rate_change", name),
            "flow": latest_analyses(db, "flow", name),
            "total": fleet_total(db),
            "regions": latest_analyses(db, "network"),
        }
    )
    return await framed(request, "reliability.html", names=list(estimates), group=group, **analyses)
