"""How refwatch itself is doing: liveness, readiness and Prometheus metrics."""

import asyncio
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from aiohttp import web
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from adapters.storage import lookups, outbox, set_aside
from collector.clock import HOUR
from refwatch.daemon.lifecycle import Daemon
from refwatch.views.results import fleet_total, latest_estimates
from refwatch.web import archive
from refwatch.web.base import DAEMON

routes = web.RouteTableDef()


@routes.get("/healthz")
async def alive(request: web.Request) -> web.Response:
    return web.Response(text="ok\n")


@routes.get("/readyz")
async def ready(request: web.Request) -> web.Response:
    error = request.app[DAEMON].monitor.journal.error
    return web.Response(text="the database cannot be written\n", status=503) if error else web.Response(text="ok\n")


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    daemon = request.app[DAEMON]
    stored = await daemon.monitor.read(
        lambda db: (
            outbox.backlog(db),
            set_aside.totals(db),
            latest_estimates(db),
            fleet_total(db),
            lookups.count_for_review(db),
        )
    )
    body = generate_latest(_Snapshot(daemon, *stored))
    if gauges := await archive.gauges(daemon):  # a few dozen lines for each station
        body += await asyncio.to_thread(generate_latest, _Gauges(gauges))
    return web.Response(body=body, headers={"Content-Type": "text/plain; version=0.0.4; charset=utf-8"})


@dataclass
class _Snapshot:
    daemon: Daemon
    backlog: dict[str, int]
    rejected: dict[str, int]
    estimates: list[dict[str, Any]]
    total: dict[str, Any] | None
    to_review: int

    def collect(self) -> Iterator[Metric]:
        record, collection = self.daemon.monitor.record, self.daemon.collection
        readings: Counter[str] = Counter()
        errors: Counter[tuple[str, str]] = Counter()
        for intake in (collection.pushed, *(channel.intake for channel in collection.channels)):
            readings[intake.origin.source] += intake.readings
            errors.update({(intake.origin.source, kind): count for kind, count in intake.errors.items()})
        states = Counter(record.state_of(station) for station in record.stations.values())
        firing = Counter(alert.condition.name for alert in self.daemon.monitor.alerts.firing)
        backlog = {courier.name: 0 for courier in self.daemon.couriers} | self.backlog
        lowers = {e["group"]: 3600 * lower for e in self.estimates if (lower := e["calibrated"]["mttf"]["lower"])}
        yield _family("readings_total", "Readings taken.", ["source"], readings)
        yield _family("source_errors_total", "Failed polls and bad messages.", ["source", "kind"], errors)
        yield _family("stations", "Stations in each state.", ["state"], states)
        up = {(s.id, s.group): record.state_of(s) in ("up", "degraded") for s in record.stations.values() if s.watched}
        yield _family("station_up", "Whether a station is being heard.", ["station", "group"], up)
        yield _family("outages_to_review", "Items that await a verdict.", [], {(): self.to_review})
        working = {courier.name: courier.trouble is None for courier in self.daemon.couriers}
        yield _family("destination_up", "Whether the last delivery worked.", ["destination"], working)
        yield _family("alerts_firing", "Alerts that are firing.", ["alertname"], firing)
        yield _family("outbox_parcels", "Parcels that wait for delivery.", ["destination"], backlog)
        yield _family("outbox_rejected_total", "Items that were set aside.", ["destination"], self.rejected)
        yield _family("task_crashes_total", "Tasks that crashed and were restarted.", [], {(): self.daemon.crashes})
        yield from _forecasts({e["group"]: e["forecast"] for e in self.estimates if e.get("forecast")}, self.total)
        yield _family("mttf_lower_seconds", "Calibrated lower bound on the mean life.", ["group"], lowers)


@dataclass
class _Gauges:
    gauges: list[archive.Gauge]

    def collect(self) -> Iterator[Metric]:
        return (_family(*each) for each in self.gauges)


def _forecasts(groups: dict[str, dict[str, Any]], total: dict[str, Any] | None) -> Iterator[Metric]:
    def of_groups(key: str, scale: float = 1) -> dict[str, float]:
        return {group: scale * each[key] for group, each in groups.items() if each[key] is not None}

    failures = {(group, side): count for group, each in groups.items() for side, count in each["failures"].items()}
    assumed = {group: each["rests_on"] == "assumption" for group, each in groups.items()}
    lives, shares = of_groups("mttf_lower", HOUR), of_groups("reliability_lower")
    yield _family("forecast_failures", "Failures to expect over the horizon.", ["group", "bound"], failures)
    yield _family("forecast_stock", "Spares to hold.", ["group"], of_groups("stock"))
    yield _family("forecast_mttf_lower_seconds", "The mean life that the record supports.", ["group"], lives)
    yield _family("forecast_reliability_lower", "The least share of new units that last a mission.", ["group"], shares)
    yield _family("forecast_assumed", "Whether the forecast rests on an assumption.", ["group"], assumed)
    if total:
        yield _family("fleet_forecast_failures", "Failures to expect in all groups.", ["bound"], total["failures"])
        yield _family("fleet_forecast_stock", "Spares to hold for all groups.", [], {(): total["stock"]})


def _family(name: str, meaning: str, labels: Iterable[str], values: Mapping[Any, float]) -> Metric:
    kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
    family = kind(f"refwatch_{name}", meaning, labels=list(labels))
    for key, value in values.items():
        family.add_metric(key if isinstance(key, tuple) else [key], value)
    return family
