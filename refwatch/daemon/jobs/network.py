"""Works out each configured region's readiness over the coming year."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from collector.intervals import Interval
from estimator.durations import YEAR_HOURS
from refwatch.analysis.findings import lacking
from refwatch.config.analysis import Region
from refwatch.daemon.jobs.analysis import AnalysisJob, Findings, history_in

if TYPE_CHECKING:
    from estimator import Settings


class NetworkJob(AnalysisJob):
    kind = "network"

    def work(self, now: float) -> Callable[[], Findings] | None:
        config = self.monitor.config
        if not config.analysis.regions:
            return None
        settings = config.settings_by_group()
        stopped = self.monitor.record.blindness.during([], 0, now)
        return partial(readinesses, config.data_dir, now, config.analysis.regions, settings, stopped)


def readinesses(
    data_dir: Path, now: float, regions: list[Region], settings: "dict[str | None, Settings]", stopped: list[Interval]
) -> Findings:
    from estimator.network.readiness import readiness
    from estimator.sufficiency import TooLittleData
    from refwatch.analysis.findings.network import describe
    from refwatch.analysis.region_model import Measurements

    history = history_in(data_dir, {name for region in regions for name in region.stations})
    measured, findings = Measurements(history, stopped, settings, now), {}
    for region in regions:
        try:
            model, notes = measured.model(region)
            findings[region.name] = describe(readiness(model, YEAR_HOURS), region.target, notes)
        except (TooLittleData, ValueError) as what:
            findings[region.name] = lacking(what)
    return findings
