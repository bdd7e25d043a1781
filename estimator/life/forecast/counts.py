"""The failures to come among the running units, when each is replaced at once by a new one.

Given a life and the kind of year, the count is Poisson. A *demand* is an array of equally likely values of its mean.
"""

import numpy as np
from scipy.special import pdtr

from estimator.arrays import Floats
from estimator.durations import YEAR_HOURS
from estimator.life.ages import Ages, classes
from estimator.life.fleet import Fleet
from estimator.life.forecast.hazards import Hazards

_AGE_CLASSES = 20
_YEAR_SPREAD = 0.1  # of the logarithm of a factor for good and bad years
# Storms and bad batches strike several units at once, whatever the record so far. They are local, so their mean toll
# grows with a small fleet and levels off in a large one.
_BLOWS_PER_HOUR, _MOST_TOLL, _UNITS_FOR_HALF_TOLL = 0.25 / YEAR_HOURS, 5.0, 100
_LOG_STEP = 0.01
_LEAST_MEAN = 1e-9
DRAWS = 4000
_BLOWS_DRAWN = 16 * DRAWS


def _nodes(count: int) -> tuple[Floats, Floats]:
    """Return Gauss–Legendre points and weights on 0 to 1, crowded towards 0, where early failures lie."""
    points, weights = np.polynomial.legendre.leggauss(count)
    points = (points + 1) / 2
    return points**2, points * weights


_COARSE, _FINE = _nodes(6), _nodes(32)


def expected_failures(hazards: Hazards, fleet: Fleet, horizon: float) -> Floats:
    """Return for every cell the running units' first failures, and those of their replacements in the time left."""
    ages, units = classes(Ages(fleet.exit, fleet.count * fleet.running), _AGE_CLASSES)
    first = units.sum() - hazards.survivors(ages, ages + horizon, units)
    shares, weights = _COARSE
    starts = np.repeat(ages, len(shares))
    ends = starts + np.tile(horizon * shares, len(ages))
    replaced_hours = horizon * (units.sum() - hazards.survivors(starts, ends, np.outer(units, weights).ravel()))
    # Replacements fail at a new unit's mean rate over their usual stretch. That is exact for a constant rate, and
    # tends to one in each mean life over a long horizon.
    stretch, new, (shares, weights) = 2 / 3 * horizon, np.zeros(1), _FINE
    failing = 1 - hazards.survivors(new, new + stretch, np.ones(1))
    working = np.maximum(hazards.survivors(new, stretch * shares, weights), weights[0])
    return np.asarray(np.maximum(first + replaced_hours * failing / (stretch * working), _LEAST_MEAN))


def over_the_years(expected: Floats, weights: Floats) -> Floats:
    """Return the rising demand that follows from each cell's mean count and weight, in good years and bad."""
    steps = np.rint(np.log(expected.ravel()) / _LOG_STEP).astype(np.intp)
    reach = round(5 * _YEAR_SPREAD / _LOG_STEP)
    years = np.exp(-0.5 * (np.arange(-reach, reach + 1) * _LOG_STEP / _YEAR_SPREAD) ** 2)
    below = np.cumsum(np.convolve(np.bincount(steps - steps.min(), weights.ravel()), years))
    found = np.searchsorted(below / below[-1], (np.arange(DRAWS) + 0.5) / DRAWS)
    return np.asarray(np.exp((found + steps.min() - reach) * _LOG_STEP - _YEAR_SPREAD**2 / 2))


def blow_rate(units: int) -> float:
    """Return the failures per hour that blows add, on average, to each of so many units."""
    return _BLOWS_PER_HOUR * _MOST_TOLL / (units + _UNITS_FOR_HALF_TOLL)


def blows(units: int, horizon: float) -> Floats:
    """Return the demand from blows, in a fixed random order: a Poisson number, each with an exponential toll."""
    rng = np.random.default_rng(0)
    tolls = np.sort(rng.gamma(rng.poisson(_BLOWS_PER_HOUR * horizon, _BLOWS_DRAWN)))
    evenly = tolls.reshape(DRAWS, -1).mean(axis=1) * units * blow_rate(units) / _BLOWS_PER_HOUR
    return np.asarray(np.random.default_rng(1).permutation(evenly))


def quantile(demand: Floats, probability: float) -> int:
    """Return the least count that is not exceeded with this probability."""
    low, high = -1, int(demand.max() + 10 * np.sqrt(demand.max()) + 10)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if pdtr(middle, demand).mean() >= probability else (middle, high)
    return high
