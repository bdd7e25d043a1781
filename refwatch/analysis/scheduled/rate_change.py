"""Whether each group's failure rate has risen."""

from collections import defaultdict
from pathlib import Path

from collector.clock import HOUR, iso
from collector.history.spells import Service, service, spells
from collector.record.outage import Outage
from refwatch.analysis.findings import Finding, Findings, lacking
from refwatch.analysis.scheduled.history import history_in
from refwatch.analysis.wording import day

_WINDOW = 200  # failures; a rise that is older has become the usual rate


def rate_changes(data_dir: Path, now: float, firing: frozenset[tuple[str, ...]]) -> Findings:
    history = history_in(data_dir)
    served: dict[str, list[Service]] = defaultdict(list)
    failures: dict[str, list[Outage]] = defaultdict(list)
    for stretch in service(history):
        served[stretch.installation.group].append(stretch)
    for spell in spells(history):
        if spell.failure:
            failures[spell.group].append(spell.failure)
    return {group: _watch(served[group], failures[group], now, (group,) in firing) for group in served}


def _watch(served: list[Service], failures: list[Outage], now: float, already: bool) -> Finding:
    import numpy as np

    from estimator.sufficiency import TooLittleData
    from estimator.warning.rate_change import alarm_level, find_change, operating_hours
    from refwatch.analysis.findings.rate_change import describe

    failures = sorted(failures, key=lambda outage: outage.start)
    starts, ends = (np.array([(stretch.start, stretch.end) for stretch in served]).T - now) / HOUR
    # A settled stretch does not say where its gaps lay, so they are spread evenly.
    shares = [1 - each.gaps_s / (each.end - each.start) if each.gaps_s else 1.0 for each in served]
    worked = operating_hours(starts, ends, [(outage.start - now) / HOUR for outage in failures] + [0], shares)
    *gaps, open_hours = np.maximum(np.diff(worked, prepend=0).round(3), 0)[-_WINDOW - 1 :]
    failures = failures[-_WINDOW:]
    try:
        change = find_change(gaps, rise_only=True, open_hours=open_hours)
    except TooLittleData as what:
        return lacking(what)
    onset, unconfirmed = failures[change.k - 1].start, sum(not outage.confirmed for outage in failures[change.k :])
    # Once reported, a rise stands until half of the evidence is gone, so that it does not flap between failures.
    shown = change.statistic >= alarm_level(len(gaps)) / (2 if already else 1)
    found = describe(change, shown, f"on {day(onset)}", "rise")
    if shown and unconfirmed:
        found["summary"] += f" Unconfirmed failures since then: {unconfirmed}; see `refwatch outages --review`."
    return found | {"onset": iso(round(onset)), "unconfirmed": unconfirmed}
