"""The outages that wait for a verdict."""

from aiohttp import web

from adapters.storage import lookups, verdicts
from refwatch.views.results import latest_estimates
from refwatch.web.api import outage_named, with_evidence
from refwatch.web.base import DAEMON
from refwatch.web.pages.fleet import troubled_first
from refwatch.web.pages.frame import ROWS, framed, shown_states

_JUDGED_SHOWN = 20

routes = web.RouteTableDef()


@routes.get("/review")
async def show_review(request: web.Request) -> web.Response:
    monitor, asked = request.app[DAEMON].monitor, request.query.get("outage")
    waiting, judged, estimates = await monitor.read(
        lambda db: (
            verdicts.list_outages(db, for_review=True, limit=ROWS),
            lookups.recently_judged(db, _JUDGED_SHOWN),
            latest_estimates(db),
        )
    )
    return await framed(
        request,
        "review.html",
        asked=asked,
        outages=await with_evidence(request, [await outage_named(request, asked)] if asked else waiting[::-1]),
        judged=[outage.as_json() for outage in judged[::-1]],
        estimates=troubled_first(monitor, estimates, shown_states(monitor.record)),
    )
