"""The front page."""

import asyncio
from collections import Counter
from collections.abc import Mapping, Sequence

from aiohttp import web

from collector.alerts.book import Alert
from collector.clock import DAY
from refwatch.daemon.monitor import Monitor
from refwatch.views import Document
from refwatch.views.availability import Presence, presences
from refwatch.views.positions import learnt, positions
from refwatch.views.results import fleet_total, latest_estimates
from refwatch.views.troubles import by_station
from refwatch.views.units import assessed_units
from refwatch.web.base import DAEMON, IMPORTED, deliveries
from refwatch.web.day_bar import day_bar
from refwatch.web.pages.fleet_table import group_troubles, table
from refwatch.web.pages.frame import by_urgency, described, framed, shown_states
from refwatch.web.station_map import station_map
from refwatch.web.templating import URGENCY

BAR_DAYS = 90
_URGENT_SHOWN = 3  # of each name

routes = web.RouteTableDef()


@routes.get("/")
async def show_fleet(request: web.Request) -> web.Response:
    daemon = request.app[DAEMON]
    monitor, record = daemon.monitor, daemon.monitor.record
    estimates, total, units, known = await monitor.read(
        lambda db: (latest_estimates(db), fleet_total(db), assessed_units(db), learnt(db))
    )
    states, warnings = shown_states(record), by_station(monitor.alerts.firing)
    listed = table(record, states, warnings, {unit["station"]: unit["age_hours"] for unit in units}, request.query)
    estimates = troubled_first(monitor, estimates, states)
    recent = await recent_presences(request, [row["id"] for row in listed["rows"]])
    return await framed(
        request,
        "fleet.html" if states else "welcome.html",
        urgent=_urgent(monitor),
        deliveries=await deliveries(daemon),
        estimates=estimates,
        total=total,
        tally=Counter(states.values()),
        table=listed,
        warnings=warnings,
        bars={name: (each.summed().availability, day_bar(each)) for name, each in recent.items()},
        map=await asyncio.to_thread(station_map, positions(monitor.config, record, known), states),
        query=request.query,
    )


async def recent_presences(request: web.Request, stations: Sequence[str]) -> dict[str, Presence]:
    """Of today and the 89 days before it."""
    monitor, imported = request.app[DAEMON].monitor, request.app[IMPORTED]
    end, plan = monitor.record.last_tick, monitor.record.plan
    period = (-(-end // DAY) - BAR_DAYS) * DAY, end
    return await monitor.read(lambda db: presences(db, stations, plan, period, imported.archived(db, 0)))


def troubled_first(monitor: Monitor, estimates: list[Document], states: Mapping[str, str]) -> list[Document]:
    """Return the groups' estimates: those with an alert of their own, then by their worst station, then by size."""
    firing = monitor.alerts.firing
    alerted = {alert.condition.about.get("group") for alert in firing}
    troubles = group_troubles(monitor.record, states, by_station(firing))
    return sorted(
        estimates,
        key=lambda each: (each["group"] not in alerted, troubles.get(each["group"], len(URGENCY)), -each["units"]),
    )


def _urgent(monitor: Monitor) -> list[tuple[list[Document], int]]:
    """Return the first few alerts of each name, with how many there are."""
    by_name: dict[str, list[Alert]] = {}
    for alert in by_urgency(monitor.alerts.firing):
        condition = alert.condition
        if not (condition.name == "StationDown" and monitor.alerts.is_firing("ReceiverFailed", condition.about)):
            by_name.setdefault(condition.name, []).append(alert)
    return [(described(monitor, found[:_URGENT_SHOWN]), len(found)) for found in by_name.values()]
