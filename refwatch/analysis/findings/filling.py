"""When will a disk be full?"""

from dataclasses import asdict

from collector.clock import HOUR, iso
from estimator.durations import YEAR_HOURS
from estimator.warning.filling import Filling
from refwatch.analysis.findings import Finding, finding
from refwatch.analysis.wording import day, period, rough

_LOW_PCT = 15


def describe(filling: Filling, now: float, already: bool = False) -> Finding:
    """Return the filling as a finding. Times are in hours since 1970."""
    figures = asdict(filling)
    figures |= {key: iso(round(figures[key] * HOUR)) for key in ("cleaned_at", "limit_at") if figures[key] is not None}
    free, goal = f"{filling.free:.3g}%", f"down to its limit of {filling.limit:g}% free" if filling.limit else "full"
    if filling.limit_at is None:
        sentences = [f"The storage has {free} free and shows no steady fall."]
        if filling.free < _LOW_PCT:
            sentences.append("Either the receiver deletes its oldest files, or it has stopped logging.")
    elif filling.size is None or filling.limit_at <= now:
        sentences = [f"The storage has been {goal} since {day(filling.limit_at * HOUR)}."]
    else:
        left = filling.limit_at - now
        when = "in over a year" if left > YEAR_HOURS else f"around {day(filling.limit_at * HOUR)}, in {period(left)}"
        sentences = [
            f"The storage has {free} free and loses {rough(-filling.size)} points a day.",
            f"Unless files are deleted, it will be {goal} {when}.",
        ]
    if filling.cleaned_at is not None:
        sentences.append(f"It was last cleaned up on {day(filling.cleaned_at * HOUR)}.")
    return finding(filling.threatens(now, already), sentences, figures)
