"""One station's page."""

from typing import Any

from aiohttp import web

from adapters.errors import InputError
from adapters.files.moments import parse_moment
from adapters.storage import lookups
from collector.clock import DAY, HOUR
from collector.intervals import Interval
from collector.record.station import Station
from refwatch.daemon.lifecycle import Daemon
from refwatch.views import Document
from refwatch.views.availability import presences
from refwatch.views.outages import maintenance_windows
from refwatch.views.results import station_outlooks
from refwatch.views.sources import source_documents
from refwatch.web import charts
from refwatch.web.archive import health_during
from refwatch.web.base import DAEMON, IMPORTED, moment, station_in_full, station_named
from refwatch.web.day_bar import bar_of, day_bar
from refwatch.web.pages.frame import ROWS, by_urgency, described, framed, shown_state

_RANGES = {"1 hour": HOUR, "1 day": DAY, "7 days": 7 * DAY, "30 days": 30 * DAY, "1 year": 365 * DAY, "All": None}
_LEAST_OF_FILES_S = 30 * DAY

routes = web.RouteTableDef()


@routes.get("/station")
async def show_station(request: web.Request) -> web.Response:
    daemon, station = request.app[DAEMON], station_named(request, request.query.get("id", ""))
    monitor, imported = daemon.monitor, request.app[IMPORTED]
    document, history = await station_in_full(request, station)
    now, name, keys, plan = monitor.clock.now(), station.id, station.keys, monitor.record.plan
    first = min([now - HOUR, station.state.known_since, *(unit.start for unit in history.installations)])
    chosen, (start, end) = _period(request, first, now)
    heard_until = max(start, min(end, monitor.record.last_tick))
    stored: dict[str, Any] = await monitor.read(
        lambda db: {
            "outlooks": station_outlooks(db, name),
            "outages": lookups.outages_during(db, start, end + 1, keys),
            "windows": maintenance_windows(db, monitor.config, now),
            "presence": presences(db, [name], plan, (start, heard_until), imported.archived(db, 0))[name],
        }
    )
    outages, roster = stored["outages"], monitor.record.roster
    firing = [alert for alert in monitor.alerts.firing if alert.condition.about.get("station") == name]
    rinex = await health_during(request, station, start if end - start > _LEAST_OF_FILES_S or not chosen else None, end)
    whole_days = [day for day in rinex["days"] if day["whole_day"]]
    return await framed(
        request,
        "station.html",
        station=document | {"state": shown_state(monitor.record, station)},
        alerts=described(monitor, by_urgency(firing)),
        ranges=_RANGES,
        chosen=chosen,
        period=(int(start), int(end) + (chosen is not None)),
        availability=stored["presence"].summed().availability,
        bar=day_bar(stored["presence"]) if end - start > 2 * DAY else None,
        timeline=charts.outage_lanes(outages, (start, end)),
        outages=[outage.as_json() for outage in outages[::-1][:ROWS]],
        outage_count=len(outages),
        outlooks=stored["outlooks"],
        sources=_sources(daemon, station),
        windows=[
            window
            for window in stored["windows"]
            if any(window.plan.spans(now))
            and (not window.plan.stations or name in map(roster.name, window.plan.stations))
        ],
        rinex=rinex,
        files_bar=bar_of([day["completeness"] for day in whole_days], parse_moment(whole_days[0]["date"]))
        if whole_days
        else None,
    )


def _period(request: web.Request, first: float, now: float) -> tuple[str | None, Interval]:
    """Return the name of the range, or None for one of the user's own, and its ends."""
    asked = request.query.get("range", "")
    if asked not in _RANGES and (request.query.get("from") or request.query.get("to")):
        end = min(now, moment(request, "to", now))
        if not (start := moment(request, "from", end - DAY)) <= end - 1:
            raise InputError("the range must start before its end, and in the past")
        return None, (start, end)
    chosen = asked if asked in _RANGES else "1 day"
    return chosen, (first if (seconds := _RANGES[chosen]) is None else now - seconds, now)


def _sources(daemon: Daemon, station: Station) -> list[Document]:
    roster = daemon.monitor.record.roster
    own: dict[str, Any] = {}
    feeds: dict[str, Any] = {}
    for channel in daemon.collection.channels:
        intake = channel.intake
        if intake.station is None or roster.find(intake.station) is station:
            (own if intake.station else feeds)[intake.origin.source] = channel.settings, intake.last_error
    return source_documents(station, own, feeds)
