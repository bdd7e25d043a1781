"""Works out each configured region's readiness over the coming year."""

from collections.abc import Callable
from functools import partial

from refwatch.analysis.findings import Findings
from refwatch.analysis.scheduled.network import readinesses
from refwatch.daemon.jobs.analysis import AnalysisJob


class NetworkJob(AnalysisJob):
    kind = "network"

    def work(self, now: float) -> Callable[[], Findings] | None:
        config = self.monitor.config
        if not config.analysis.regions:
            return None
        settings = config.settings_by_group()
        stopped = self.monitor.record.blindness.during([], 0, now)
        return partial(readinesses, config.data_dir, now, config.analysis.regions, settings, stopped)
