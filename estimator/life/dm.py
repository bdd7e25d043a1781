"""The DM (diffusion monotonic) life distribution, for mechanical wear: Birnbaum–Saunders with median μ.

    F(t) = Φ((t−μ)/(ν√(μt)))

Every function here takes age as t/μ.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri

from estimator.arrays import Floats
from estimator.life.dn import Spread


def _score(age: ArrayLike, cv: Spread) -> Floats:
    ages = np.asarray(age, dtype=np.float64)
    with np.errstate(divide="ignore"):
        return np.asarray((ages - 1) / (cv * np.sqrt(ages)))


def log_survival(age: ArrayLike, cv: Spread) -> Floats:
    return np.asarray(log_ndtr(-_score(age, cv)))


def log_density(age: Floats, cv: Spread) -> Floats:
    return np.asarray(np.log((age + 1) / (2 * cv * math.sqrt(2 * math.pi) * age**1.5)) - _score(age, cv) ** 2 / 2)


def quantile(probability: float, cv: float) -> float:
    return math.exp(2 * math.asinh(cv * float(ndtri(probability)) / 2))


def mean(cv: float) -> float:
    return 1 + cv**2 / 2


def variance(cv: float) -> float:
    return cv**2 * (1 + 5 * cv**2 / 4)
