"""Is a value drifting, and when will it reach its limit?"""

from dataclasses import asdict

from collector.clock import HOUR, iso
from estimator.warning.drift import Drift
from refwatch.analysis.findings import Finding, finding
from refwatch.analysis.wording import day, period

_MOVES = {
    "step": "stepped {way} by {shift} around {onset}",
    "linear": "has gone {way} steadily since about {onset}, by {shift} so far",
    "quadratic": "has gone {way} ever faster since about {onset}, by {shift} so far",
}


def describe(
    drift: Drift, now: float, alarming: bool, subject: str = "value", unit: str = "", dated: bool = True
) -> Finding:
    """Return the drift as a finding. Times are in hours: since 1970 if they are `dated`."""

    def spoken(hours: float) -> str:
        return day(hours * HOUR) if dated else f"hour {round(hours, 1):,g}"

    figures = asdict(drift)
    if dated:
        figures |= {key: iso(round(figures[key] * HOUR)) for key in ("onset", "limit_at") if figures[key] is not None}
    if drift.onset is None or drift.shift is None:
        return finding(False, [f"The {subject} shows no drift."], figures)
    way, shift = "up" if drift.shift > 0 else "down", f"{abs(drift.shift):.3g}{unit}"
    move = _MOVES[drift.model].format(way=way, shift=shift, onset=spoken(drift.onset))
    if not drift.ongoing:
        outlook = "Its own latest readings do not bear that out, so no date is forecast."
    elif drift.limit is None:
        outlook = "It has no limit on that side."
    elif drift.limit_at is None:
        outlook = f"It has used {drift.margin_used:.0%} of its margin to the limit of {drift.limit:g}{unit}."
    elif drift.limit_at <= now:
        outlook = f"It has already reached its limit of {drift.limit:g}{unit}."
    else:
        outlook = (
            f"If that goes on, it will reach its limit of {drift.limit:g}{unit} around {spoken(drift.limit_at)}, "
            f"in {period(drift.limit_at - now)}."
        )
    return finding(alarming, [f"The {subject} {move}.", outlook], figures)
