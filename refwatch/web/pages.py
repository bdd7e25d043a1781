"""The dashboard's pages. They only read; their buttons call the API."""

from collections import Counter
from typing import Any

from aiohttp import web

from adapters.storage import actions, alerts, lookups, orders, verdicts
from collector.alerts.book import ALERT_NAMES, Alert
from collector.clock import DAY, HOUR
from refwatch.views.outages import maintenance_windows
from refwatch.views.results import fleet_total, latest_analyses, latest_estimates, station_outlooks
from refwatch.views.stations import positions
from refwatch.web import charts, fleet
from refwatch.web.api import outage_named, with_evidence
from refwatch.web.archive import health_of
from refwatch.web.base import DAEMON, END_OF_TIME, bounds_and_failures, deliveries, station_in_full, station_named
from refwatch.web.rendering import page

_RANGES = {"1 hour": HOUR, "1 day": DAY, "7 days": 7 * DAY, "30 days": 30 * DAY, "1 year": 365 * DAY, "All": None}
_URGENT_SHOWN = 3  # of each name
_LISTED = 50
_CARDS = 20

routes = web.RouteTableDef()


async def _page(request: web.Request, template: str, **values: Any) -> web.Response:
    monitor = request.app[DAEMON].monitor
    counts = {"review": await monitor.read(lookups.count_for_review), "alerts": len(monitor.alerts.firing)}
    return page(request, template, counts=counts, storage_error=monitor.journal.error, **values)


def _by_urgency(firing: list[Alert]) -> list[Alert]:
    return sorted(firing, key=lambda alert: (alert.condition.severity != "critical", -alert.starts_at))


@routes.get("/")
async def show_fleet(request: web.Request) -> web.Response:
    daemon = request.app[DAEMON]
    monitor, record = daemon.monitor, daemon.monitor.record
    estimates, queues = await monitor.read(latest_estimates), await deliveries(daemon)
    states = {name: record.state_of(station) for name, station in record.stations.items()}
    by_name: dict[str, list[Alert]] = {}
    for alert in _by_urgency(monitor.alerts.firing):
        condition = alert.condition
        if not (condition.name == "StationDown" and monitor.alerts.is_firing("ReceiverFailed", condition.about)):
            by_name.setdefault(condition.name, []).append(alert)
    return await _page(
        request,
        "fleet.html",
        urgent=[(monitor.dispatch.describe(found[:_URGENT_SHOWN]), len(found)) for found in by_name.values()],
        deliveries=queues,
        estimates=estimates,
        total=await monitor.read(fleet_total),
        tally=Counter(states.values()),
        table=fleet.table(record, states, request.query),
        map=fleet.station_map(positions(monitor.config, monitor.record), states),
        query=request.query,
    )


@routes.get("/station")
async def show_station(request: web.Request) -> web.Response:
    monitor, station = request.app[DAEMON].monitor, station_named(request, request.query.get("id", ""))
    document, history = await station_in_full(request, station)
    outlooks = await monitor.read(lambda db: station_outlooks(db, station.id))
    asked, end = request.query.get("range", ""), monitor.clock.now()
    chosen = asked if asked in _RANGES else "1 day"
    first = min([end - HOUR, station.state.known_since, *(unit.start for unit in history.installations)])
    start = first if (seconds := _RANGES[chosen]) is None else end - seconds
    keys = station.keys
    outages = await monitor.read(lambda db: lookups.outages_during(db, start, END_OF_TIME, keys))
    firing = [alert for alert in monitor.alerts.firing if alert.condition.about.get("station") == station.id]
    return await _page(
        request,
        "station.html",
        station=document,
        alerts=monitor.dispatch.describe(_by_urgency(firing)),
        ranges=_RANGES,
        chosen=chosen,
        period=(int(start), int(end) + 1),
        timeline=charts.outage_lanes(outages, (start, end)),
        outages=[outage.as_json() for outage in outages[::-1][:_LISTED]],
        outage_count=len(outages),
        outlooks=outlooks,
        rinex=await health_of(request, station),
    )


@routes.get("/reliability")
async def show_reliability(request: web.Request) -> web.Response:
    monitor, name = request.app[DAEMON].monitor, request.query.get("group", "")
    estimates = {estimate["group"]: estimate for estimate in await monitor.read(latest_estimates)}
    name = name if name in estimates else max(estimates, key=lambda each: estimates[each]["units"], default="")
    group = charts.of_group(estimates[name], *await bounds_and_failures(request, name)) if estimates else None
    analyses = await monitor.read(
        lambda db: {
            "rate_change": latest_analyses(db, "rate_change", name),
            "flow": latest_analyses(db, "flow", name),
            "total": fleet_total(db),
            "regions": latest_analyses(db, "network"),
        }
    )
    return await _page(request, "reliability.html", names=list(estimates), group=group, **analyses)


@routes.get("/review")
async def show_review(request: web.Request) -> web.Response:
    monitor, asked = request.app[DAEMON].monitor, request.query.get("outage")
    waiting, judged, estimates = await monitor.read(
        lambda db: (
            verdicts.list_outages(db, for_review=True, limit=_CARDS),
            lookups.recently_judged(db, _CARDS),
            latest_estimates(db),
        )
    )
    return await _page(
        request,
        "review.html",
        asked=asked,
        outages=await with_evidence(request, [await outage_named(request, asked)] if asked else waiting[::-1]),
        judged=[outage.as_json() for outage in judged[::-1]],
        estimates=estimates,
    )


@routes.get("/alerts")
async def show_alerts(request: web.Request) -> web.Response:
    daemon = request.app[DAEMON]
    monitor, now, name = daemon.monitor, daemon.monitor.clock.now(), request.query.get("name")
    stored = await monitor.read(
        lambda db: {
            "past": [alert.as_json() for alert in alerts.resolved(db, _LISTED)],
            "silences": orders.silences(db, now),
            "windows": [
                window for window in maintenance_windows(db, monitor.config, now) if any(window.plan.spans(now))
            ],
            "actions": actions.recent(db, _LISTED),
        }
    )
    firing = _by_urgency([alert for alert in monitor.alerts.firing if name in (None, alert.condition.name)])
    last_page = max(1, -(-len(firing) // _LISTED))
    number = fleet.page_number(request.query, last_page)
    return await _page(
        request,
        "alerts.html",
        firing=monitor.dispatch.describe(firing[(number - 1) * _LISTED : number * _LISTED]),
        paging={"page": number, "pages": last_page},
        name=name,
        alert_names=ALERT_NAMES,
        station=request.query.get("station", ""),
        deliveries=await deliveries(daemon),
        **stored,
    )
