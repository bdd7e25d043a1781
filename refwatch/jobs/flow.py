"""Fits each group's failure rate against age, and forecasts a year's failures."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from collector.tabulated import all_spells
from refwatch.findings import lacking
from refwatch.jobs.analysis import AnalysisJob, Findings, history_in

_HORIZON_HOURS = 8760.0


class FlowJob(AnalysisJob):
    kind = "flow"

    def work(self, now: float) -> Callable[[], Findings]:
        return partial(flows, self.monitor.config.data_dir)


def flows(data_dir: Path) -> Findings:
    from estimator.evidence import TooLittleData
    from estimator.flow import fit_flow, in_service
    from refwatch.estimates import by_group, for_estimator
    from refwatch.findings.flow import describe

    findings = {}
    for group, members in by_group(all_spells(history_in(data_dir))).items():
        try:
            data = in_service([for_estimator(spell) for spell in members])
            findings[group] = describe(fit_flow(data, min(_HORIZON_HOURS, float(data.hours.max(initial=0)) / 2)))
        except TooLittleData as what:
            findings[group] = lacking(what)
    return findings
