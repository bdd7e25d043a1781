"""Alerts, silences, deliveries and what operators have done."""

from aiohttp import web

from adapters.storage import actions, alerts, orders, set_aside
from collector.alerts.book import ALERT_NAMES
from refwatch.web.base import DAEMON, deliveries
from refwatch.web.pages.frame import ROWS, by_urgency, described, framed, paged

_SET_ASIDE_SHOWN = 10

routes = web.RouteTableDef()


@routes.get("/alerts")
async def show_alerts(request: web.Request) -> web.Response:
    daemon = request.app[DAEMON]
    monitor, now, name = daemon.monitor, daemon.monitor.clock.now(), request.query.get("name")
    stored = await monitor.read(
        lambda db: {
            "past": [alert.as_json() for alert in alerts.resolved(db, ROWS)],
            "silences": orders.silences(db, now),
            "actions": actions.recent(db, ROWS),
            "set_aside": set_aside.page(db, None, 0)[:_SET_ASIDE_SHOWN],
        }
    )
    firing = by_urgency([alert for alert in monitor.alerts.firing if name in (None, alert.condition.name)])
    shown, paging = paged(firing, request.query)
    return await framed(
        request,
        "alerts.html",
        firing=described(monitor, shown),
        paging=paging,
        name=name,
        alert_names=ALERT_NAMES,
        station=request.query.get("station", ""),
        deliveries=await deliveries(daemon),
        **stored,
    )
