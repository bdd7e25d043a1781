"""The DN (diffusion non-monotonic) life distribution: an inverse Gaussian with mean μ and spread ν.

    F(t) = Φ(a) + exp(2/ν²)·Φ(−b),   a = (t−μ)/(ν√(μt)),   b = (t+μ)/(ν√(μt))

Every function here takes age in mean lives, t/μ. As b² − a² = 4/ν², both terms share the factor
exp(−a²/2), so the scaled error function gives either tail without overflow.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx

from estimator.arrays import Floats
from estimator.roots import root_between

Spread = float | Floats

# Past this, the two terms of R agree in too many digits to subtract, and their series is exact enough.
_FAR_TAIL = 1e4


def _log_near_tail(age: Floats, cv: Spread) -> Floats:
    """ln F up to the mean and ln R beyond it: whichever can be tiny."""
    scale = cv * np.sqrt(2 * age)
    a, b = np.abs(age - 1) / scale, (age + 1) / scale
    early = age <= 1
    terms = erfcx(a) + np.where(early, 1, -1) * erfcx(b)
    terms = np.where(~early & (a > _FAR_TAIL), 2 / (scale * a * b * math.sqrt(math.pi)), terms)
    return np.asarray(np.log(terms / 2) - a * a)


def _log_tails(age: ArrayLike, cv: Spread) -> tuple[Floats, Floats]:
    ages = np.asarray(age, dtype=np.float64)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        near = _log_near_tail(ages, cv)
        other = np.log1p(-np.exp(near))
    return np.where(ages <= 1, near, other), np.where(ages <= 1, other, near)


def log_cdf(age: ArrayLike, cv: Spread) -> Floats:
    """ln F: the log of the chance of having failed by this age."""
    return _log_tails(age, cv)[0]


def log_survival(age: ArrayLike, cv: Spread) -> Floats:
    """ln R: the log of the chance of outliving this age."""
    return _log_tails(age, cv)[1]


def log_density(age: Floats, cv: Spread) -> Floats:
    return np.asarray(-np.log(cv * math.sqrt(2 * math.pi)) - 1.5 * np.log(age) - (age - 1) ** 2 / (2 * cv**2 * age))


def mean(cv: float) -> float:
    return 1.0


def variance(cv: float) -> float:
    return cv**2


@lru_cache(maxsize=1024)
def quantile(probability: float, cv: float) -> float:
    """x(p; ν): the age by which this share of the units has failed."""
    if probability <= 0.5:
        tail, goal = log_cdf, math.log(probability)
    else:
        tail, goal = log_survival, math.log1p(-probability)
    return math.exp(root_between(lambda u: float(tail(math.exp(u), cv)) - goal, -30, 30, 1e-13))
