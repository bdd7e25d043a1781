"""Censored maximum likelihood, with profile bounds.

ln L = Σ ln f(age at failure) + Σ ln R(age at any other end) − Σ ln R(entry age)
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri

from estimator.arrays import Floats
from estimator.life import dm, dn
from estimator.life.ages import condensed, distinct
from estimator.life.fleet import Fleet
from estimator.life.indicators import Bounds
from estimator.life.newton import maximise
from estimator.roots import root_between

_LEAST_SPREAD, _MOST_SPREAD = 0.01, 1e4
_MEAN, _SPREAD = 0, 1
_LONGEST_STEP = 3
_RIDGES = np.array([[-2], [-0.5], [0], [0.25], [0.5], [1], [2], [4]])


class Family(NamedTuple):
    """Functions of age/scale and a spread: ν, σ, or one over Weibull's shape."""

    log_density: Callable[[Floats, Floats], Floats]
    log_survival: Callable[[Floats, Floats], Floats]
    # DM is searched by its mean and not its scale, so that a profile bounds the mean.
    searched_per_scale: Callable[[Floats], Floats | float] = lambda spread: 1.0


FAMILIES = {
    "dn": Family(dn.log_density, dn.log_survival),
    "dm": Family(dm.log_density, dm.log_survival, lambda cv: 1 + cv**2 / 2),
    "weibull": Family(lambda x, s: (1 / s - 1) * np.log(x) - np.log(s) - x ** (1 / s), lambda x, s: -(x ** (1 / s))),
    "lognormal": Family(
        lambda x, s: -np.log(x * s * math.sqrt(2 * math.pi)) - (np.log(x) / s) ** 2 / 2,
        lambda x, s: log_ndtr(-np.log(x) / s),
    ),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Fit:
    """`scale` is μ for DN and DM, and `shape` is ν. Where the likelihood rises without end, the points are None."""

    model: str
    scale: float | None
    shape: Bounds
    mttf: Bounds
    log_likelihood: float
    aic: float
    no_finite_mean: bool = False
    limit_lambda: float | None = None  # μ/ν², which stays finite while both grow


class Likelihood:
    """Needs failures at two ages or more. One at age 0 is left out, since no model here allows it."""

    def __init__(self, fleet: Fleet) -> None:
        failures = distinct(fleet.exit[fleet.failed], fleet.count[fleet.failed])
        if len(failures.hours) < 2 or fleet.hours <= 0:
            raise ValueError("a fit needs failures at two different ages or more")
        logs = np.log(failures.hours)
        centre = float(np.average(logs, weights=failures.weights))
        spread = max(_LEAST_SPREAD, math.sqrt(np.average((logs - centre) ** 2, weights=failures.weights)))
        ends = np.concatenate([fleet.exit[~fleet.failed], fleet.entry])
        self._survivals = condensed(distinct(ends, np.concatenate([fleet.count[~fleet.failed], -fleet.count])), spread)
        self._failures = condensed(failures, spread)
        self._count, self._hours, self._oldest = float(failures.weights.sum()), fleet.hours, float(fleet.exit.max())
        guess = max(centre, math.log(min(self._hours / self._count, 2 * self._oldest)))
        self._start = np.array([guess, math.log(max(spread, 0.5))])
        self._low = np.array([centre - 60, math.log(_LEAST_SPREAD)])
        self._high = np.array([centre + 60, math.log(_MOST_SPREAD)])

    def fit(self, model: str, confidence: float | None = None) -> Fit:
        """Return the maximum-likelihood fit. With a confidence, DN and DM get profile bounds."""
        if model == "exponential":
            mean = self._hours / self._count
            top = -self._count * (math.log(mean) + 1)
            return Fit(
                model=model, scale=mean, shape=Bounds(), mttf=Bounds(point=mean), log_likelihood=top, aic=2 - 2 * top
            )
        family = FAMILIES[model]
        best, top = maximise(lambda points: self._heights(family, points), self._start, self._low, self._high)
        endless = False
        if best[_SPREAD] > 1:
            edge, height = self._profile(family, _SPREAD, self._high[_SPREAD], best)
            if endless := height >= top - 1e-6:
                best, top = edge, max(top, height)
        spread = math.exp(best[_SPREAD])
        scale = math.exp(best[_MEAN]) / float(family.searched_per_scale(np.array(spread)))
        mttf, shape = _mean_and_shape(model, scale, spread)
        ranges: list[tuple[float | None, float | None]] = [(None, None)] * 2
        if confidence and model in ("dn", "dm"):
            floor = top - float(ndtri((1 + confidence) / 2)) ** 2 / 2
            ranges = [self._range(family, axis, best, floor) for axis in (_MEAN, _SPREAD)]
        no_finite_mean = endless and math.exp(best[_MEAN]) > self._oldest
        return Fit(
            model=model,
            scale=None if endless else scale,
            shape=Bounds(ranges[_SPREAD][0], None if endless else shape, ranges[_SPREAD][1]),
            mttf=Bounds(ranges[_MEAN][0], None if endless else mttf, ranges[_MEAN][1]),
            log_likelihood=top,
            aic=4 - 2 * top,
            no_finite_mean=no_finite_mean,
            limit_lambda=scale / spread**2 if no_finite_mean and model in ("dn", "dm") else None,
        )

    def _heights(self, family: Family, points: Floats) -> Floats:
        searched, spread = np.exp(points.T[:, :, None])
        scale = searched / family.searched_per_scale(spread)
        with np.errstate(all="ignore"):
            failing = family.log_density(self._failures.hours / scale, spread) @ self._failures.weights
            surviving = family.log_survival(self._survivals.hours / scale, spread) @ self._survivals.weights
            heights = failing + surviving - self._count * np.log(scale[:, 0])
        # With entry ages, far from the data two huge sums cancel and leave only rounding.
        return np.where(np.isfinite(heights) & (surviving < 1e6 * self._count), heights, -np.inf)

    def _profile(self, family: Family, axis: int, value: float, near: Floats) -> tuple[Floats, float]:
        """The best point with one parameter held at this value."""
        free = slice(1 - axis, 2 - axis)

        def whole(rest: Floats) -> Floats:
            points = np.full((len(rest), 2), value)
            points[:, free] = rest
            return points

        # The ridge may run either way, or level: start from the best of a coarse look along it.
        tries = np.clip(near[free] + (value - near[axis]) * _RIDGES, self._low[free], self._high[free])
        start = tries[np.argmax(self._heights(family, whole(tries)))]
        rest, height = maximise(
            lambda rest: self._heights(family, whole(rest)), start, self._low[free], self._high[free]
        )
        return whole(rest[None])[0], height

    def _range(self, family: Family, axis: int, best: Floats, floor: float) -> tuple[float | None, float | None]:
        return self._bound(family, axis, best, floor, -1), self._bound(family, axis, best, floor, 1)

    def _bound(self, family: Family, axis: int, best: Floats, floor: float, side: int) -> float | None:
        """Where the profile falls to the floor, if it does within the limits."""
        inside, above, step = best, max(floor, self._heights(family, best[None])[0]), 2 / math.sqrt(self._count)
        while True:
            # Out here the profile is level, and would fall only because the search has limits.
            outward = side * (inside[_MEAN] - self._start[_MEAN]) > 0
            if axis == _MEAN and outward and inside[_SPREAD] > self._high[_SPREAD] - _LONGEST_STEP:
                return None
            value = float(np.clip(inside[axis] + side * step, self._low[axis], self._high[axis]))
            if value == inside[axis]:
                return None
            point, height = self._profile(family, axis, value, inside)
            if height < floor:
                break
            inside, above, step = point, height, min(2 * step, _LONGEST_STEP)

        def excess(at: float) -> float:
            known = {inside[axis]: above, value: height}
            return max(-1e6, (known[at] if at in known else self._profile(family, axis, at, inside)[1]) - floor)

        return math.exp(root_between(excess, inside[axis], value, 1e-6))


def _mean_and_shape(model: str, scale: float, spread: float) -> tuple[float | None, float]:
    if model == "weibull":
        log_factor, shape = math.lgamma(1 + spread), 1 / spread
    else:
        log_factor, shape = {"dn": 0, "dm": math.log(dm.mean(spread)), "lognormal": spread**2 / 2}[model], spread
    return scale * math.exp(log_factor) if log_factor < 100 else None, shape
