"""Re-estimates every group, stores the run, and raises EstimateDegraded and BelowTarget."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from adapters.storage import imports, line_protocol, results
from adapters.storage.database import load_state, save_state
from collector.alerts.book import Condition
from collector.alerts.degradation import Trend
from collector.record.models import spelling_in
from refwatch.analysis.estimates import ESTIMATE, METHOD_NAMES, TOTAL, UNITS, headline, target_text
from refwatch.analysis.scheduled.estimates import assess_folder
from refwatch.analysis.stored_fleet import FleetDocuments
from refwatch.analysis.wording import hours_text
from refwatch.daemon.jobs.base import Job
from refwatch.daemon.monitor import Monitor

_TRENDS = dict[str, Trend]


class EstimateJob(Job):
    def __init__(self, monitor: Monitor) -> None:
        super().__init__(monitor)
        self._trends = monitor.database.read(lambda db: load_state(db, "trends", _TRENDS) or {})
        self._revision = -1
        self._imports = self._imports_estimated = 0

    @property
    def every(self) -> float:
        config = self.monitor.config
        return min([config.estimator.every, *(group.every for group in config.groups.values() if group.every)])

    async def run_if_due(self) -> None:
        self._imports = await self.monitor.read(imports.revision)  # another process writes them
        await super().run_if_due()

    def is_due(self) -> bool:
        changed = self._revision != self.monitor.record.timeline.revision or self._imports != self._imports_estimated
        return changed or super().is_due()

    async def run(self) -> None:
        monitor = self.monitor
        revision = monitor.record.timeline.revision
        await monitor.journal.commit()
        config = monitor.config
        work = partial(assess_folder, config.data_dir, monitor.record.plan, config.settings_by_group())
        fleet = await monitor.run_apart(work, urgent=True)
        now = monitor.record.now()
        self._trends = {
            group: self._trends.get(spelling_in(self._trends, group) or group, Trend()) for group in fleet.estimates
        }
        conditions = [found for group in fleet.estimates for found in self._judge(group, fleet, now)]
        monitor.alerts.reconcile(("EstimateDegraded", "BelowTarget"), conditions, now)
        monitor.journal.add(
            results.save(ESTIMATE, now, fleet.estimates),
            results.save(TOTAL, now, {TOTAL: fleet.total} if fleet.estimates else {}),
            results.replace(UNITS, now, {UNITS: {"units": fleet.units}}),
            save_state("trends", self._trends, _TRENDS),
        )
        lines = [line_protocol.estimate_line(estimate, now) for estimate in fleet.estimates.values()]
        monitor.queue_for_influxdb([*lines, line_protocol.total_line(fleet.total, now)] if lines else [])
        self._revision, self._imports_estimated = revision, self._imports
        await monitor.journal.commit()

    def _judge(self, group: str, fleet: FleetDocuments, now: float) -> Iterator[Condition]:
        result, trend = fleet.estimates[group], self._trends[group]
        settings, degrade_by = self.monitor.config.assumptions(group)
        methods = (result["calibrated"], result["standard"])
        lowers = {method["method"]: lower for method in methods if (lower := method["mttf"]["lower"])}
        # Only these settings move a bound.
        basis = repr((settings.confidence, settings.cv, settings.cv_range[1], settings.distribution))
        trend.update(basis, lowers, fleet.first_failures.get(group), degrade_by, now)
        if trend.degraded:
            summary = f"The reliability estimate of {group} has degraded"
            text = _degradation_text(trend, result)
            yield Condition("EstimateDegraded", {"group": group}, "warning", summary, text, level=trend.level)
        if result["target"] and result["target"]["verdict"] == "refuted":
            text = f"{target_text(result)} {headline(result)} {_advice(result)}".rstrip()
            yield Condition("BelowTarget", {"group": group}, "critical", f"{group} falls short of its target", text)


def _degradation_text(trend: Trend, result: dict[str, Any]) -> str:
    sentences = ["The group's first failure is on record."] if trend.first_failure else []
    sentences += [
        f"The {METHOD_NAMES[drop.method]} lower bound on its mean life fell {1 - drop.lower / drop.best:.0%}, "
        f"from {hours_text(drop.best)} to {hours_text(drop.lower)}."
        for drop in trend.drops
    ]
    return " ".join([*sentences, headline(result), _advice(result)]).rstrip()


def _advice(result: dict[str, Any]) -> str:
    if result["unconfirmed"]:
        return f"Unconfirmed failures: {result['unconfirmed']}. Check them with `refwatch outages --review` first."
    return "Check that the stock of spares still suffices." if result["forecast"]["units"] else ""
