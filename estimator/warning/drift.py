"""The onset of drift: a value is steady until t₀, and then its mean moves by a·(t−t₀)^p with p = 0, 1 or 2.

The daily cycle is taken out and the rest averaged in blocks, whose noise is taken as first-order autoregressive.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimator.arrays import Floats
from estimator.durations import DAY_HOURS, YEAR_HOURS
from estimator.sufficiency import require
from estimator.warning.series import Limits, block_means, harmonics_in, regress, tidy, usual_step, waves

POWERS = {"step": 0, "linear": 1, "quadratic": 2}
MIN_BLOCKS = 12
# On twice the log-likelihood. A parabola pays more, since it forecasts more boldly.
_PENALTIES = np.array([18.0, 18.0, 20.0])
_MIN_BLOCKS_AFTER = 4
_MOST_BLOCKS, _SHORT_RECORD_BLOCKS = 180, 48
# Noise may remember for about as long as a spell of weather. With no bound, any ramp would pass for a random walk.
_MEMORY_BLOCKS = 4.5
_FARTHEST_HOURS = 10 * YEAR_HOURS
_FINE_POINTS = 5000
# A drift is worth a visit if it reaches its limit this soon, or has used this share of the way there.
_SOON_HOURS, _MARGIN_USED = 60 * DAY_HOURS, 1 / 3


@dataclass(frozen=True, slots=True)
class Drift:
    model: str  # "none", or a key of POWERS
    baseline: float
    evidence: float  # twice the log-likelihood that the best change gains
    onset: float | None = None
    size: float | None = None  # a, with time in days
    spread_ratio: float | None = None  # b
    shift: float | None = None  # how far the mean has moved by the last reading
    ongoing: bool = False  # whether the latest readings still show it
    limit: float | None = None  # the one that it moves towards
    limit_at: float | None = None  # when the daily peak or trough gets there
    margin_used: float | None = None

    def mean(self, times: Floats) -> Floats:
        if self.onset is None or self.size is None:
            return np.full_like(times, self.baseline)
        return self.baseline + self.size * _shape(times - self.onset, POWERS[self.model])

    def threatens(self, now: float, already: bool = False) -> bool:
        """Whether the drift calls for an alert. One `already` reported must ease off by half, lest it flap."""
        slack = 2 if already else 1
        soon = self.limit_at is not None and self.limit_at - float(now) <= slack * _SOON_HOURS
        return self.ongoing and (soon or (self.margin_used or 0) >= _MARGIN_USED / slack)


def find_drift(
    hours: ArrayLike, values: ArrayLike, limits: Limits, reference: ArrayLike | None = None, already: bool = False
) -> Drift:
    """Return the likeliest change in the mean of the values.

    `reference` is what the whole fleet did at the same times. A drift `already` reported needs half the evidence.
    """
    shared = np.zeros(np.shape(values)) if reference is None else np.asarray(reference, dtype=np.float64)
    times, judged = tidy(hours, np.asarray(values, dtype=np.float64) - shared)
    require(len(times), MIN_BLOCKS, "readings")
    own = tidy(hours, np.where(np.isfinite(shared), values, np.nan))[1]
    level = judged - _daily_cycle(times, judged)
    width = _block_width(times)
    centres, means = block_means(times, level, width)
    require(
        len(centres),
        MIN_BLOCKS,
        "days of readings" if width == DAY_HOURS else f"stretches of {width:.3g} h with readings",
    )

    onsets, gains = _search(centres, means, width)
    scores = gains - _PENALTIES[:, None] / (2 if already else 1)
    power, best = map(int, np.unravel_index(np.argmax(scores), scores.shape))
    if scores[power, best] <= 0:
        return Drift("none", float(own.mean()), max(0.0, float(gains.max())))

    onset = _refine(times, level, power, float(onsets[best]), width)
    shape = _shape(times - onset, power)
    baseline, size = map(float, regress(np.column_stack([np.ones_like(shape), shape / shape[-1]]), level))
    shift, size = size, size / float(shape[-1])
    cycle = _daily_cycle(times, own)
    recent, before = times > times[-1] - 2 * width, times < max(onset, times[0] + 2 * width)
    # The station's own value must have moved too: a heated room does not drift when the fleet outside it cools.
    moved = float((own - cycle)[recent].mean() - (own - cycle)[before].mean())
    ongoing = moved / shift > 1 / 4 and _persists(means, shift)
    baseline += float((own - judged)[recent].mean())
    limit = limits.upper if shift > 0 else limits.lower
    limit_at = margin_used = None
    if limit is not None and ongoing:
        margin = limit - baseline - float(cycle.max() if shift > 0 else cycle.min())
        margin_used = shift / margin if margin * shift > 0 else 1.0
        limit_at = _arrival(onset, float(times[-1]), margin_used, power)
    return Drift(
        model=list(POWERS)[power],
        baseline=baseline,
        evidence=float(gains[power, best]),
        onset=onset,
        size=size,
        spread_ratio=_spread_ratio(level - size * shape, times >= onset),
        shift=shift,
        ongoing=ongoing,
        limit=limit,
        limit_at=limit_at,
        margin_used=margin_used,
    )


def _shape(since: Floats, power: int) -> Floats:
    return np.where(since >= 0, (since / DAY_HOURS) ** power, 0.0)


def _daily_cycle(times: Floats, values: Floats) -> Floats:
    daily = waves(times, harmonics_in(times))
    slow = np.vander(2 * (times - times[0]) / (times[-1] - times[0]) - 1, 4)
    return daily @ regress(np.hstack([slow, daily]), values)[4:]


def _block_width(times: Floats) -> float:
    """Whole days where there are enough of them, since those cancel whatever is left of the daily cycle."""
    span = float(times[-1] - times[0])
    if span >= (MIN_BLOCKS - 1) * DAY_HOURS:
        return DAY_HOURS * math.ceil(span / DAY_HOURS / _MOST_BLOCKS)
    return max(span / _SHORT_RECORD_BLOCKS, usual_step(times))


def _search(centres: Floats, means: Floats, width: float) -> tuple[Floats, Floats]:
    """The onsets tried, and twice the log-likelihood that each power (row) gains at each onset (column)."""
    count = len(centres)
    onsets = centres[: count - _MIN_BLOCKS_AFTER + 1] - width / 2
    days = np.maximum(centres - onsets[:, None], 0) / DAY_HOURS
    shapes = np.stack([np.sign(days), days, days * days])
    means = means - means.mean()
    floor = 1e-12 * float(means @ means) + 1e-18
    longest = max(_MEMORY_BLOCKS * width, min(_MEMORY_BLOCKS * DAY_HOURS, float(centres[-1] - centres[0]) / 4))
    # A row for each memory tried. Whitening turns a series v into (v[i] − carried·v[i−1]) / fresh.
    carried = np.exp(-np.diff(centres, prepend=-math.inf) / np.geomspace(width / 5, longest, 6)[:, None])
    fresh = np.sqrt(1 - carried**2)
    ones, y = (1 - carried) / fresh, (means - carried * np.roll(means, 1)) / fresh
    ones /= np.linalg.norm(ones, axis=1, keepdims=True)
    y -= ones * (ones * y).sum(axis=1, keepdims=True)

    def whitened_dot(other: Floats) -> Floats:
        """Of every shape with `other`, without whitening each shape."""
        return np.asarray(shapes @ (other / fresh - np.roll(carried * other / fresh, -1, axis=1)).T)

    squares = shapes**2 @ (fresh**-2 + np.roll((carried / fresh) ** 2, -1, axis=1)).T
    squares -= 2 * (shapes[..., 1:] * shapes[..., :-1]) @ (carried / fresh**2)[:, 1:].T
    explained = whitened_dot(y) ** 2 / np.maximum(squares - whitened_dot(ones) ** 2, 1e-9)
    total, scale = (y * y).sum(axis=1), 2 * np.log(fresh).sum(axis=1)
    steady = np.max(-count * np.log(total + floor) - scale)
    changed = np.max(-count * np.log(np.maximum(total - explained, 0) + floor) - scale, axis=-1)
    changed[0, :2] = -math.inf  # a step needs something to step from
    return onsets, changed - steady


def _persists(means: Floats, shift: float) -> bool:
    """False once a repair has brought the value half of the way back, which no model of one change describes."""
    smooth = np.median(np.lib.stride_tricks.sliding_window_view(means, 5), axis=1)
    progress, lately = (smooth - smooth[0]) / shift, (means[-2:].mean() - smooth[0]) / shift
    return bool(lately > max(1.0, progress.max()) / 2)


def _refine(times: Floats, level: Floats, power: int, near: float, width: float) -> float:
    """The onset to a fraction of a block, by least squares."""
    stride = math.ceil(len(times) / _FINE_POINTS)
    times, level = times[::stride], level[::stride]
    onsets = np.clip(near + width * np.linspace(-1, 1, 49), times[0], times[-2])
    shapes = _shape(times - onsets[:, None], power)
    shapes -= shapes.mean(axis=1, keepdims=True)
    explained = (shapes @ (level - level.mean())) ** 2 / np.maximum((shapes**2).sum(axis=1), 1e-30)
    return float(onsets[np.argmax(explained)])


def _spread_ratio(residuals: Floats, after: NDArray[np.bool_]) -> float | None:
    if min(after.sum(), (~after).sum()) < MIN_BLOCKS or residuals[~after].std() < 1e-9:
        return None
    return float(residuals[after].std() / residuals[~after].std())


def _arrival(onset: float, last: float, margin_used: float, power: int) -> float | None:
    if power == 0:
        return onset if margin_used >= 1 else None
    moment = onset + (last - onset) / float(margin_used ** (1 / power))
    return moment if moment - last <= _FARTHEST_HOURS else None
