"""What the record supports about a unit's life, whatever the prior says."""

import math

import numpy as np
from scipy.special import gammaincinv

from estimator.arrays import Floats
from estimator.life.fleet import Fleet
from estimator.life.forecast.hazards import EARLY_SHAPES, Hazards
from estimator.life.settings import Settings

_AGE_STEP = 0.2  # in ln(age), for the integral of R
_LIFE_TABLE_CLASSES = 8
_WELL_WATCHED = 0.5  # of the most units that were ever at risk


def mean_life(hazards: Hazards, log_likelihood: Floats, settings: Settings) -> float:
    """Return the least mean life among the plausible cells."""
    shortest = min(hazards.means[0], 1 / hazards.rates[-1])
    ages = np.exp(np.arange(math.log(shortest) - 8, math.log(hazards.means[-1]) + 3, _AGE_STEP))
    return _least(hazards, log_likelihood, hazards.survivors(np.zeros(1), ages, _AGE_STEP * ages), settings)


def reliability(
    hazards: Hazards, log_likelihood: Floats, fleet: Fleet, failures: Floats, settings: Settings
) -> float | None:
    """Return a lower bound on the share of new units that reach `mission_hours`; None if none was watched when young.

    As far as enough units were watched, their counts give it with no model. Beyond that, the plausible cells do.
    """
    edges = np.linspace(0, settings.mission_hours, _LIFE_TABLE_CLASSES + 1)
    hours_below = np.array([fleet.count @ (np.minimum(fleet.exit, e) - np.minimum(fleet.entry, e)) for e in edges])
    at_risk = np.diff(hours_below) / edges[1]
    if at_risk[0] <= 0:
        return None
    failed = np.histogram(fleet.exit, edges, weights=failures)[0]
    thin = np.flatnonzero(at_risk < _WELL_WATCHED * np.maximum.accumulate(at_risk))
    watched = slice(thin[0] if len(thin) else None)
    counted = _by_counts(failed[watched], at_risk[watched], settings.alpha)
    if not len(thin):
        return counted
    survival = hazards.survivors(np.zeros(1), edges[-1:], np.ones(1))
    return min(counted, _least(hazards, log_likelihood, survival, settings))


def _by_counts(failed: Floats, at_risk: Floats, alpha: float) -> float:
    """Return exp(−H) at the upper bound of H = Σ failed/at risk, by the gamma interval of Fay and Feuer.

    With no failure among N units it is α^(1/N), as in the zero-failure method.
    """
    largest = 1 / at_risk.min()
    mean, variance = failed @ (1 / at_risk) + largest, failed @ (1 / at_risk**2) + largest**2
    return math.exp(-variance / mean * float(gammaincinv(mean**2 / variance, 1 - alpha)))


def _least(hazards: Hazards, log_likelihood: Floats, values: Floats, settings: Settings) -> float:
    """Return the least of the values over the cells whose ln L is within −ln α of the best.

    A wear-out steeper than ν_low could begin just past the oldest unit, so it counts only where the failures prefer it.
    """
    drop = -math.log(settings.alpha)
    steep = np.repeat([shape.cv < settings.cv_range[0] for shape in hazards.shapes], len(hazards.means))
    height = log_likelihood - drop * steep[:, None]
    grid = len(hazards.shapes), len(hazards.means), len(EARLY_SHAPES), len(hazards.rates)
    depth = np.sqrt((height.max() - height) / drop).reshape(grid)  # 1 at the edge, and about linear towards it
    logs = np.log(np.maximum(values, np.finfo(float).tiny)).reshape(grid)
    least = logs[depth < 1].min()
    # The edge lies between cells: towards a shorter wear-out, and towards a higher background.
    for inner, outer in ((np.s_[:, 1:], np.s_[:, :-1]), (np.s_[..., :-1], np.s_[..., 1:])):
        edge = (depth[inner] < 1) & (depth[outer] >= 1)
        share = (1 - depth[inner][edge]) / (depth[outer][edge] - depth[inner][edge])
        least = ((1 - share) * logs[inner][edge] + share * logs[outer][edge]).min(initial=least)
    return math.exp(least)
