"""Bounds on μ by each method. It is the mean life under DN, and the median under DM.

S is the fleet's hours, r its failures, q the confidence, α = (1−q)/2, H the cumulative hazard,
x(p; ν) the quantile at μ = 1, and G⁻¹(p; k) the quantile of the gamma distribution of shape k.
"""

import math

import numpy as np
from scipy.special import gammaincinv

from estimator.life.fleet import Fleet
from estimator.life.indicators import Bounds
from estimator.life.settings import Settings

ZERO_FAILURE_MIN_UNITS = 4


def zero_failure(fleet: Fleet, settings: Settings) -> Bounds:
    """H(μ_lower; ν_high) = −ln α,   μ = μ_lower / x(1−q; ν),   μ_upper = μ·x(q; ν)"""
    lower = fleet.mean_life_at(-math.log(settings.alpha), settings.cv_range[1], settings.law)
    if lower is None or fleet.units < ZERO_FAILURE_MIN_UNITS:
        return Bounds()
    basis = lower
    if settings.as_printed:
        # P goes to the nearest row of a table in tenths, and the hours run stand where μ_lower belongs.
        survival = min(0.9, max(0.1, round(settings.alpha ** (1 / fleet.units), 1)))
        basis = fleet.hours / fleet.units
        lower = basis / settings.law.quantile(1 - survival, settings.cv_range[1])
    point = basis / settings.law.quantile(1 - settings.confidence, settings.cv)
    return Bounds(lower, point, point * settings.law.quantile(settings.confidence, settings.cv))


def failure_observed(fleet: Fleet, settings: Settings) -> Bounds:
    """μ = S/r,   μ_lower = μ·x(1−q; ν/√r),   μ_upper = μ·x(q; ν/√r)"""
    if fleet.hours <= 0:
        return Bounds()
    point = fleet.hours / fleet.failures / settings.law.mean(settings.cv)
    cv = settings.cv / math.sqrt(fleet.failures)
    q = settings.confidence
    return Bounds(point * settings.law.quantile(1 - q, cv), point, point * settings.law.quantile(q, cv))


def plausible_failures(failures: int, settings: Settings) -> tuple[float, float]:
    """The least and the most expected failures that could have given this many: G⁻¹(α; r), G⁻¹(1−α; r+1)."""
    least = float(gammaincinv(failures, settings.alpha)) if failures else 0.0
    return least, float(gammaincinv(failures + 1, 1 - settings.alpha))


def calibrated(fleet: Fleet, settings: Settings) -> Bounds:
    """H(μ_lower; ν) = G⁻¹(1−α; r+1),   H(μ; ν) = r,   H(μ_upper; ν) = G⁻¹(α; r)"""
    least, most = plausible_failures(fleet.failures, settings)
    return Bounds(
        *(fleet.mean_life_at(h, settings.cv, settings.law) if h else None for h in (most, fleet.failures, least))
    )


def lowest_over_cv_range(fleet: Fleet, settings: Settings) -> float | None:
    """The smallest calibrated lower bound on the mean over ν_low…ν_high, on a grid: it need not lie at an end."""
    most = plausible_failures(fleet.failures, settings)[1]
    grid = cv_grid(settings)
    return min((life for cv in grid if (life := mttf_at(fleet, most, cv, settings)) is not None), default=None)


def cv_grid(settings: Settings) -> list[float]:
    return list(dict.fromkeys([settings.cv, *np.linspace(*settings.cv_range, 6).tolist()]))


def mttf_at(fleet: Fleet, hazard: float, cv: float, settings: Settings) -> float | None:
    scale = fleet.mean_life_at(hazard, cv, settings.law)
    return None if scale is None else scale * settings.law.mean(cv)


def constant_rate(fleet: Fleet, settings: Settings) -> Bounds:
    """S/G⁻¹(1−α; r+1),   S/r,   S/G⁻¹(α; r): what a data sheet means by MTBF."""
    if fleet.hours <= 0:
        return Bounds()
    least, most = plausible_failures(fleet.failures, settings)
    return Bounds(*(fleet.hours / h if h else None for h in (most, fleet.failures, least)))
