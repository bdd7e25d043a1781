"""The lives that a forecast weighs against each other: a grid of backgrounds, each with a grid of wear-outs.

    h(t) = λ·((t + t₀)/1 year)^(β−1) + h_wear(t; μ, shape)

The background stands for lightning, water and faults of manufacture: β = 1 is a constant rate, and a smaller β adds
early failures. Wear-out is DN, as in the standard methods, or Weibull, which sets in more gently. Its mean is μ.
Every array of cells has a row for each wear-out and a column for each background.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from estimator.arrays import Floats
from estimator.durations import DAY_HOURS, YEAR_HOURS
from estimator.life import dn
from estimator.life.fleet import Fleet

EARLY_SHAPES = (1.0, 0.75, 0.5)  # β
_RUN_IN_HOURS = DAY_HOURS  # t₀, which keeps the hazard of a failure at age 0 finite
_WEIBULL_SHAPES = (1.4, 2.0, 3.0, 5.0)
_DN_CVS = (0.3, 0.4, 0.65, 0.8, 1.0, 1.3, 1.7)

# The grids are even in the logarithm. They reach from what no record could tell from nothing, to past the data.
_RATE_STEP, _MOST_RATES, _LEAST_RATE = 0.15, 90, 3e-4 / YEAR_HOURS
_MEAN_STEP, _MOST_MEANS, _LONGEST_MEAN = 0.08, 120, 300 * YEAR_HOURS
_LOG_AGES = np.linspace(-12, 12, 2401)  # ln(t/μ), at which each shape is tabulated
_NEGLIGIBLE = 1e-300


class Shape(NamedTuple):
    """A form of wear-out with a mean life of 1, tabulated at `_LOG_AGES`."""

    cv: float
    log_cumulative: Floats
    log_hazard: Floats


@cache
def _dn(cv: float) -> Shape:
    ages = np.exp(_LOG_AGES)
    log_survival = dn.log_survival(ages, cv)
    return Shape(cv, np.log(np.maximum(-log_survival, _NEGLIGIBLE)), dn.log_density(ages, cv) - log_survival)


@cache
def _weibull(shape: float) -> Shape:
    mean = math.gamma(1 + 1 / shape)
    log_cumulative = shape * (_LOG_AGES + math.log(mean))
    cv = math.sqrt(math.gamma(1 + 2 / shape) / mean**2 - 1)
    return Shape(cv, log_cumulative, log_cumulative + math.log(shape) - _LOG_AGES)


@dataclass(frozen=True)
class Hazards:
    shapes: list[Shape]
    means: Floats  # μ in hours, rising; rows run through these for each shape
    rates: Floats  # λ per hour, rising; columns run through these for each β

    @classmethod
    def around(cls, fleet: Fleet, failures: float, cv_low: float, assumed_rate: float) -> Self:
        """Return a grid that spans the prior, and whatever this many failures in the fleet's hours allow."""
        hours = fleet.hours or YEAR_HOURS
        top_rate = max(30 * assumed_rate, 4 * (failures + 8) / hours)
        shortest_life = min(YEAR_HOURS, hours / max(float(fleet.count.sum()), failures + 8) / 2)
        longest_life = max(_LONGEST_MEAN, 30 * float(fleet.exit.max(initial=0)))
        return cls(
            [*map(_dn, sorted({*_DN_CVS, cv_low})), *map(_weibull, _WEIBULL_SHAPES)],
            _log_grid(shortest_life, longest_life, _MEAN_STEP, _MOST_MEANS),
            _log_grid(min(_LEAST_RATE, assumed_rate / 30, 0.1 / hours), top_rate, _RATE_STEP, _MOST_RATES),
        )

    def wear(self, ages: Floats) -> Floats:
        """Return each wear-out's (row) cumulative hazard at each age (column)."""
        return np.concatenate([self._look_up(shape.log_cumulative, ages) for shape in self.shapes])

    def wear_hazard(self, ages: Floats) -> Floats:
        """Return each wear-out's (row) hazard per hour at each age (column)."""
        return np.concatenate([self._look_up(shape.log_hazard, ages) / self.means[:, None] for shape in self.shapes])

    def background(self, ages: Floats) -> Floats:
        """Return each background's (row) cumulative hazard at each age (column)."""
        first = _RUN_IN_HOURS / YEAR_HOURS
        years = [first**beta * np.expm1(beta * np.log1p(ages / _RUN_IN_HOURS)) / beta for beta in EARLY_SHAPES]
        return np.concatenate([np.outer(self.rates * YEAR_HOURS, each) for each in years])

    def background_hazard(self, ages: Floats) -> Floats:
        """Return each background's (row) hazard per hour at each age (column)."""
        years = (ages + _RUN_IN_HOURS) / YEAR_HOURS
        return np.concatenate([np.outer(self.rates, years ** (beta - 1)) for beta in EARLY_SHAPES])

    def survival(self, start: Floats, end: Floats) -> tuple[Floats, Floats]:
        """Return R(end)/R(start) under each wear-out alone, and under each background alone."""
        return np.exp(self.wear(start) - self.wear(end)), np.exp(self.background(start) - self.background(end))

    def survivors(self, start: Floats, end: Floats, weights: Floats) -> Floats:
        """Return Σ weight·R(end)/R(start) for every cell."""
        wear, background = self.survival(start, end)
        return np.asarray((wear * weights) @ background.T)

    def _look_up(self, table: Floats, ages: Floats) -> Floats:
        log_ages = np.log(np.maximum(ages, _NEGLIGIBLE)) - np.log(self.means)[:, None]
        return np.asarray(np.exp(np.interp(log_ages, _LOG_AGES, table, left=-np.inf)))


def _log_grid(low: float, high: float, step: float, most: int) -> Floats:
    """Return whole steps where there is room, so that the nodes stay put as the record grows."""
    first, last = math.floor(math.log(low) / step), math.ceil(math.log(high) / step)
    return np.exp(step * np.linspace(first, last, min(most, last - first + 1)))
