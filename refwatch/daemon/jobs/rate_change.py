"""Watches each group's failure rate for a rise, and raises FailureRateRose."""

from collections.abc import Callable, Iterator
from functools import partial

from collector.alerts.book import Condition
from refwatch.analysis.findings import WARNING, Findings
from refwatch.analysis.scheduled.rate_change import rate_changes
from refwatch.daemon.jobs.analysis import AnalysisJob


class RateChangeJob(AnalysisJob):
    kind = "rate_change"
    alert_names = ("FailureRateRose",)
    _revision = -1

    def is_due(self) -> bool:
        return self._revision != self.monitor.record.timeline.revision or super().is_due()

    async def run(self) -> None:
        revision = self.monitor.record.timeline.revision
        await super().run()
        self._revision = revision

    def work(self, now: float) -> Callable[[], Findings]:
        return partial(rate_changes, self.monitor.config.data_dir, now, self.firing("group"))

    def judge(self, findings: Findings) -> Iterator[Condition]:
        # Failures become too few only by being retracted, which is evidence: so nothing is held.
        for group, found in findings.items():
            if found["status"] == WARNING:
                text = f"{found['summary']} Look for what the latest failures share: a batch, firmware, or their age."
                yield Condition("FailureRateRose", {"group": group}, "warning", f"{group} is failing more often", text)
