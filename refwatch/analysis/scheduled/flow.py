"""Each group's failure flow."""

from pathlib import Path

from collector.history.spell_rows import all_spells
from estimator.durations import PLANNING_YEAR_HOURS
from refwatch.analysis.findings import Findings, lacking
from refwatch.analysis.scheduled.history import history_in


def flows(data_dir: Path) -> Findings:
    from estimator.sufficiency import TooLittleData
    from estimator.warning.flow import fit_flow, in_service
    from refwatch.analysis.findings.flow import describe
    from refwatch.analysis.spells import by_group, for_estimator

    findings = {}
    for group, members in by_group(all_spells(history_in(data_dir))).items():
        try:
            data = in_service([for_estimator(spell) for spell in members])
            findings[group] = describe(fit_flow(data, min(PLANNING_YEAR_HOURS, float(data.hours.max(initial=0)) / 2)))
        except TooLittleData as what:
            findings[group] = lacking(what)
    return findings
