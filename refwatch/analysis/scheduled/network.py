"""Each region's readiness over the coming year."""

from pathlib import Path

from collector.intervals import Interval
from estimator.durations import YEAR_HOURS
from estimator.life.settings import Settings
from refwatch.analysis.findings import Findings, lacking
from refwatch.analysis.scheduled.history import history_in
from refwatch.config.analysis import Region


def readinesses(
    data_dir: Path, now: float, regions: list[Region], settings: dict[str | None, Settings], stopped: list[Interval]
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
