"""Re-estimates every group, stores the run, and raises EstimateDegraded and BelowTarget."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import estimator
from adapters.storage import imports, line_protocol, results
from adapters.storage.database import load_state, save_state
from collector.alerts.book import Condition
from collector.alerts.degradation import Trend
from collector.record.plan import Plan
from refwatch.analysis.estimates import ESTIMATE, METHOD_NAMES, headline, target_text
from refwatch.analysis.spells import by_group, fleet_spells, for_estimator
from refwatch.analysis.wording import hours_text
from refwatch.daemon.jobs.analysis import history_in
from refwatch.daemon.jobs.base import Job
from refwatch.daemon.monitor import Monitor

_TRENDS = dict[str, Trend]


class Outcome(NamedTuple):
    estimate: dict[str, Any]
    first_failure_at: float | None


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
        settings = {group: config.assumptions(group)[0] for group in (None, *config.groups)}
        work = partial(estimate_groups, config.data_dir, monitor.record.plan, settings)
        outcomes = await monitor.run_apart(work, urgent=True)
        now = monitor.record.now()
        self._trends = {group: self._trends.get(group, Trend()) for group in outcomes}
        conditions = [found for group, outcome in outcomes.items() for found in self._judge(group, outcome, now)]
        monitor.alerts.reconcile(("EstimateDegraded", "BelowTarget"), conditions, now)
        monitor.journal.add(
            results.save(ESTIMATE, now, {group: outcome.estimate for group, outcome in outcomes.items()})
        )
        monitor.journal.add(save_state("trends", self._trends, _TRENDS))
        monitor.queue_for_influxdb(line_protocol.estimate_line(outcome.estimate, now) for outcome in outcomes.values())
        self._revision, self._imports_estimated = revision, self._imports
        await monitor.journal.commit()

    def _judge(self, group: str, outcome: Outcome, now: float) -> Iterator[Condition]:
        result, trend = outcome.estimate, self._trends[group]
        settings, degrade_by = self.monitor.config.assumptions(group)
        methods = (result["calibrated"], result["standard"])
        lowers = {method["method"]: lower for method in methods if (lower := method["mttf"]["lower"])}
        # Only these settings move a bound.
        basis = repr((settings.confidence, settings.cv, settings.cv_range[1], settings.distribution))
        trend.update(basis, lowers, outcome.first_failure_at, degrade_by, now)
        if trend.degraded:
            summary = f"The reliability estimate of {group} has degraded"
            text = _degradation_text(trend, result)
            yield Condition("EstimateDegraded", {"group": group}, "warning", summary, text, level=trend.level)
        if result["target"] and result["target"]["verdict"] == "refuted":
            text = f"{target_text(result)} {_advice(result)}"
            yield Condition("BelowTarget", {"group": group}, "critical", f"{group} falls short of its target", text)


def estimate_groups(data_dir: Path, plan: Plan, settings: dict[str | None, estimator.Settings]) -> dict[str, Outcome]:
    outcomes = {}
    for group, members in by_group(fleet_spells(history_in(data_dir), plan)).items():
        result = estimator.estimate(map(for_estimator, members), settings.get(group, settings[None]), group=group)
        first_failure = min((spell.failure.start for spell in members if spell.failure), default=None)
        outcomes[group] = Outcome(asdict(result), first_failure)
    return outcomes


def _degradation_text(trend: Trend, result: dict[str, Any]) -> str:
    sentences = ["The group's first failure is on record."] if trend.first_failure else []
    sentences += [
        f"The {METHOD_NAMES[drop.method]} lower bound on its mean life fell {1 - drop.lower / drop.best:.0%}, "
        f"from {hours_text(drop.best)} to {hours_text(drop.lower)}."
        for drop in trend.drops
    ]
    return " ".join([*sentences, headline(result), _advice(result)])


def _advice(result: dict[str, Any]) -> str:
    if result["unconfirmed"]:
        return f"Unconfirmed failures: {result['unconfirmed']}. Check them with `refwatch outages --review` first."
    stock = f" {result['spares']['summary']}" if result["spares"] else ""
    return f"Check that the stock of spares still suffices.{stock}"
