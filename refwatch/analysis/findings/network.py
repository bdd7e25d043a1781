"""How much of the time will the service be ready, and what holds it back?"""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace

from estimator.durations import YEAR_HOURS
from estimator.network.readiness import CONFIDENCE, Readiness
from refwatch.analysis.findings import Finding, finding
from refwatch.analysis.wording import period

_WEAK_SPOTS = 50


def describe(result: Readiness, target: float | None, warnings: Sequence[str] = ()) -> Finding:
    result = replace(result, weak_spots=result.weak_spots[:_WEAK_SPOTS], warnings=[*result.warnings, *warnings])
    interval = f"{CONFIDENCE:.0%} interval {_percent(result.lower)} to {_percent(result.upper)}"
    if result.closed_form is None and result.simulated == 1:
        outlook = f"is expected to be ready at least {_percent(result.lower)} of the time."
    else:
        lost = period((1 - result.readiness) * min(YEAR_HOURS, result.hours))
        outlook = (
            f"is expected to be ready {_percent(result.readiness)} of the time, "
            f"which leaves it down for {lost}{' a year' if result.hours >= YEAR_HOURS else ''}. "
        )
        if result.closed_form is None:
            outlook += f"That is the mean of {result.runs:,} simulated runs ({interval})."
        else:
            outlook += f"That is by formula; {result.runs:,} simulated runs give a {interval}."
    sentences = [f"Over {period(result.hours)} the service {outlook}"]
    short = target is not None and (result.upper if result.closed_form is None else result.closed_form) < target
    if target and short:
        sentences.append(f"That falls short of the target of {100 * target:g}%.")
    if (weakest := result.weak_spots[0]).gain > 0:
        sentences.append(f"The weakest spot is {weakest.name}.")
    return finding(short, sentences + result.warnings, asdict(result) | {"target": target})


def _percent(share: float) -> str:
    """With three digits of what is missing from 100%, so that rounding never makes it perfect."""
    if share >= 1:
        return "100%"
    return f"{share:.{min(12, max(1, -math.floor(math.log10(1 - share))))}%}"
