"""The geometry of the charts that are drawn as SVG, so that they print and need no script."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple

from collector.clock import DAY, HOUR, spoken_time
from collector.intervals import Interval
from collector.record.outage import Cause, Outage
from estimator.durations import YEAR_HOURS

LEFT, RIGHT, TOP, BOTTOM = 62, 466, 14, 200  # the plot's edges, in a drawing 480 wide
_CURVE_POINTS = 80
_LANE_LEFT = 120

Point = tuple[float, float]


class Scale(NamedTuple):
    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start), 1)


class Mark(NamedTuple):
    at: float
    label: str
    time: float | None = None  # if the label is a time of day, which a script moves to the browser's zone


@dataclass(frozen=True, slots=True)
class Chart:
    x_ticks: list[Mark]
    y_ticks: list[Mark]
    lines: dict[str, str]  # an SVG path for each label
    failures: list[Mark] = field(default_factory=list)
    target: float | None = None


def round_ticks(low: float, high: float, about: int = 5) -> list[float]:
    rough = (high - low) / about
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def survival(hours: float, mean: float, cv: float, distribution: str) -> float:
    """Return R(hours) under DN or DM. Written without SciPy, which would double the daemon's memory."""
    if hours <= 0:
        return 1.0
    x = hours / mean
    if distribution == "dm":
        x *= 1 + cv**2 / 2  # its scale is the median
        return math.erfc((x - 1) / (cv * math.sqrt(2 * x))) / 2
    near, far = ((x + sign) / (cv * math.sqrt(2 * x)) for sign in (-1, 1))
    # erfc underflows where the factor before it overflows, so there their product is taken in the limit.
    tail = math.exp(2 / cv**2) * math.erfc(far) if far < 25 else math.exp(-(near**2)) / (far * math.sqrt(math.pi))
    return max(0.0, (math.erfc(near) - tail) / 2)


def of_group(estimate: Mapping[str, Any], bounds: Sequence[Point], failures: Sequence[Outage]) -> dict[str, Any]:
    target = estimate["target"] and estimate["target"]["mttf_hours"]
    return {"estimate": estimate, "curve": _curve(estimate), "history": _history(bounds, failures, target)}


def _curve(estimate: Mapping[str, Any]) -> Chart | None:
    mttf, law = estimate["calibrated"]["mttf"], (estimate["settings"]["cv"], estimate["settings"]["distribution"])
    if not mttf["lower"]:
        return None
    last = 2 * mttf["lower"]
    unit, name = (YEAR_HOURS, "y") if last > 2 * YEAR_HOURS else (1, "h")
    x, y = Scale(0, last, LEFT, RIGHT), Scale(0, 1, BOTTOM, TOP)
    ages = [last * n / _CURVE_POINTS for n in range(_CURVE_POINTS + 1)]
    means = {"At the lower bound": mttf["lower"], "At the best estimate": mttf["point"]}
    return Chart(
        [Mark(x(tick * unit), f"{tick:,g} {name}") for tick in round_ticks(0, last / unit)],
        [Mark(y(tick), f"{tick:.0%}") for tick in round_ticks(0, 1)],
        {label: _path([(x(t), y(survival(t, mean, *law))) for t in ages]) for label, mean in means.items() if mean},
    )


def _history(bounds: Sequence[Point], failures: Sequence[Outage], target: float | None) -> Chart | None:
    if len(bounds) < 2 or bounds[-1][0] <= bounds[0][0]:
        return None
    failures = [outage for outage in failures if outage.start <= bounds[-1][0]]
    first = min(bounds[0][0], *(outage.start for outage in failures), math.inf)
    highest = 1.1 * max(target or 0, *(lower for _, lower in bounds))
    x, y = Scale(first, bounds[-1][0], LEFT, RIGHT), Scale(0, highest, BOTTOM, TOP)
    unit, name = (YEAR_HOURS, "y") if highest > YEAR_HOURS else (1, "h")
    return Chart(
        _time_ticks(x),
        [Mark(y(tick * unit), f"{tick:,g} {name}") for tick in round_ticks(0, highest / unit)],
        {"Calibrated lower bound": _path([(x(time), y(lower)) for time, lower in bounds])},
        [Mark(x(outage.start), f"{outage.station}, {spoken_time(outage.start)}") for outage in failures],
        y(target) if target else None,
    )


def outage_lanes(outages: Sequence[Outage], period: Interval) -> dict[str, Any]:
    """One lane for each cause, of bars given as left edge and width."""
    x = Scale(*period, _LANE_LEFT, RIGHT)
    lanes: dict[str, set[Point]] = {cause.value: set() for cause in Cause}
    for outage in outages:
        left, right = x(max(outage.start, period[0])), x(min(outage.end or period[1], period[1]))
        width = round(max(2.0, right - left), 1)
        lanes[outage.cause.value].add((min(left, RIGHT - width), width))
    return {
        "left": _LANE_LEFT,
        "ticks": _time_ticks(x),
        "lanes": {c: sorted(bars) for c, bars in lanes.items() if bars},
    }


def _time_ticks(x: Scale) -> list[Mark]:
    span = x.high - x.low
    patterns = ((180 * DAY, "%b %Y"), (4 * DAY, "%d %b"), (DAY + HOUR, "%a %H:%M"), (600, "%H:%M"), (0, "%H:%M:%S"))
    pattern = next(pattern for least, pattern in patterns if span >= least)
    times = (x.low + span * share for share in (0.06, 0.35, 0.65, 0.94))
    return [
        Mark(x(time), datetime.fromtimestamp(time, UTC).strftime(pattern), time if span < 4 * DAY else None)
        for time in times
    ]


def _path(points: Sequence[Point]) -> str:
    return "M" + "L".join(f"{x:g} {y:g}" for x, y in points)
