"""Fits each group's failure rate against age, and forecasts a year's failures."""

from collections.abc import Callable
from functools import partial

from refwatch.analysis.findings import Findings
from refwatch.analysis.scheduled.flow import flows
from refwatch.daemon.jobs.analysis import AnalysisJob


class FlowJob(AnalysisJob):
    kind = "flow"

    def work(self, now: float) -> Callable[[], Findings]:
        return partial(flows, self.monitor.config.data_dir)
