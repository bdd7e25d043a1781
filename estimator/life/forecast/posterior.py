"""How likely each life of the grid makes the record, and how much weight it then has.

ln L = Σ_failures ln h(age) − Σ_spells [H(exit) − H(entry)]
"""

import numpy as np

from estimator.arrays import Floats
from estimator.durations import YEAR_HOURS
from estimator.life.ages import Ages, classes
from estimator.life.fleet import Fleet
from estimator.life.forecast.hazards import Hazards

ASSUMED_RATE = 0.02 / YEAR_HOURS
_RATE_SPREAD = 1.1  # of ln λ
_EARLY_WEIGHTS = (0.5, 0.3, 0.2)  # of each β
_WEAR_OUT_HOURS, _WEAR_OUT_SPREAD = 20 * YEAR_HOURS, 0.7  # the median of μ, and the spread of ln μ
_CV_SPREAD = 0.8  # of ln ν, around the assumed ν
_TAILS = 6  # Student's degrees of freedom, so that a fleet unlike the prior soon overrules it
_FAILURE_CLASSES = 40
# No law is exact, so even endless failures weigh only as much as this many.
_MOST_TELLING = 400


def log_likelihood(hazards: Hazards, fleet: Fleet, failures: Floats) -> Floats:
    """Return ln L for every cell, where `failures` says how many units of each spell failed."""
    exposure = fleet.condensed_ages
    # Where a life is far shorter than the units' ages, H is so large that the sum's small error can turn its sign.
    height = np.minimum(hazards.wear(exposure.hours) @ exposure.weights, 0)[:, None]
    height = height + hazards.background(exposure.hours) @ exposure.weights
    failed = classes(Ages(fleet.exit, failures), _FAILURE_CLASSES)
    wear, background = hazards.wear_hazard(failed.hours).T, hazards.background_hazard(failed.hours).T
    for count, rows, columns in zip(failed.weights, wear, background, strict=True):
        height += count * np.log(rows[:, None] + columns)
    return np.asarray(height / (1 + failures.sum() / _MOST_TELLING))


def log_prior(hazards: Hazards, cv: float, rate: float) -> Floats:
    """Return the prior's logarithm for every cell, but for a constant. `rate` is the background's median."""
    shapes = _log_student(np.array([shape.cv for shape in hazards.shapes]), cv, _CV_SPREAD)
    wear = shapes[:, None] + _log_student(hazards.means, _WEAR_OUT_HOURS, _WEAR_OUT_SPREAD)
    background = np.log(_EARLY_WEIGHTS)[:, None] + _log_student(hazards.rates, rate, _RATE_SPREAD)
    return np.asarray(wear.reshape(-1, 1) + background.ravel())


def weights_of(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def _log_student(values: Floats, median: float, spread: float) -> Floats:
    return np.asarray(-(_TAILS + 1) / 2 * np.log1p((np.log(values / median) / spread) ** 2 / _TAILS))
