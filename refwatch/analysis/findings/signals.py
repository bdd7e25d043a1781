"""Whether a station's signals are fading."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from adapters.rinex.days import Day
from collector.clock import DAY, iso
from estimator.arrays import Floats
from estimator.sufficiency import TooLittleData
from estimator.warning.fading import LEAST_DAYS, LONGEST_DAYS, Fade, find_fade
from estimator.warning.series import fleet_median
from refwatch.analysis.findings import Finding, finding, lacking

_QUORUM = 3
_STALE_DAYS = 7
_NAMED = 3

BySignal = Mapping[str, Floats]  # under names such as G2W: a value for each day of the window, or NaN


class Strengths(NamedTuple):
    cn0: BySignal
    changes: Sequence[int]  # the first days of new equipment or firmware


def strengths(days: Sequence[Day], today: int) -> Strengths:
    """Return the C/N0 in the window that ends today. A day with few epochs saw another sky, and is left out."""
    cn0: dict[str, Floats] = {}
    least = np.median([day.completeness for day in days] or [0]) / 2
    for day in days:
        for each in day.signals if day.completeness >= least else ():
            if each.cn0_dbhz:
                name = each.system + each.signal
                if name not in cn0:
                    cn0[name] = np.full(LONGEST_DAYS, np.nan)
                cn0[name][day.day - today - 1] = each.cn0_dbhz
    changes = [new.day for old, new in pairwise(days) if old.equipment != new.equipment]
    return Strengths(cn0, changes)


def of_fleet(stations: Sequence[BySignal]) -> BySignal:
    """Return what the stations share, for each signal that enough of them track."""
    names = {name for each in stations for name in each}
    return {name: fleet_median(np.array([s[name] for s in stations if name in s]), _QUORUM) for name in names}


def assess(station: Strengths, fleet: BySignal, today: int, already: bool) -> Finding:
    days = np.arange(today + 1.0 - LONGEST_DAYS, today + 1)
    fades: dict[str, Fade | None] = {}
    compared = False
    for name, cn0 in station.cn0.items():
        known, shared = np.isfinite(cn0), fleet.get(name)
        if shared is not None and np.isfinite(shared[known][-LEAST_DAYS:]).mean() < 1 / 2:
            shared = None
        try:
            if known[-_STALE_DAYS:].any():
                fades[name] = find_fade(days, cn0, shared, station.changes, already)
                compared |= shared is not None
        except TooLittleData:
            continue
    if not fades:
        return lacking(f"This needs {LEAST_DAYS} days of C/N0, up to last week.")
    against = "its own past and the other stations" if compared else "its own past"
    lost = sorted(((fade, name) for name, fade in fades.items() if fade), key=lambda each: -each[0].loss_db)
    figures = {
        "signals": [{"signal": name, "loss_db": round(f.loss_db, 1), "onset": iso(f.onset * DAY)} for f, name in lost]
    }
    if not lost:
        return finding(False, [f"No signal has weakened, against {against}."], figures)
    worst = lost[0][0]
    losses = ", ".join(f"{fade.loss_db:.1f} dB on {name}" for fade, name in lost[:_NAMED])
    how = f"{'suddenly, on' if worst.sudden else 'gradually, since'} about {iso(worst.onset * DAY)[:10]}"
    return finding(
        True, [f"Against {against}, it has lost {losses}: {how}."], figures | {"onset": iso(worst.onset * DAY)}
    )
