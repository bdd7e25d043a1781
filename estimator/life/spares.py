"""How many failures to expect over a horizon, when each failed unit is replaced at once by a new one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from estimator.arrays import Floats
from estimator.life.ages import Ages, classes
from estimator.life.fleet import Fleet
from estimator.life.indicators import Bounds
from estimator.life.settings import Settings

_TIME_STEPS = 400
_AGE_CLASSES = 100
_MOST_RENEWALS = 1000
_STEADY_AFTER_LIVES = 20  # by then a unit's present age no longer matters
_NORMAL_FROM_FAILURES = 500


@dataclass(frozen=True, slots=True)
class Demand:
    mttf_hours: float
    expected_failures: float
    stock: int  # the fewest spares that suffice with the wanted probability


@dataclass(frozen=True, slots=True, kw_only=True)
class Spares:
    summary: str
    units: int
    horizon_hours: float
    probability: float
    at_lower: Demand
    at_point: Demand | None
    if_removals_failed: Demand | None


def spares_for(fleet: Fleet, mttf: Bounds, settings: Settings, if_removals_failed: float | None) -> Spares | None:
    if mttf.lower is None or not fleet.running_units:
        return None
    lower = demand(fleet, mttf.lower, settings)
    point, worst = (demand(fleet, life, settings) if life else None for life in (mttf.point, if_removals_failed))
    units = fleet.running_units
    summary = (
        f"A stock of {lower.stock:,} spare{'' if lower.stock == 1 else 's'} covers the {units:,} running "
        f"unit{'' if units == 1 else 's'} for the next {settings.spares_horizon_hours:,.0f} h with "
        f"{100 * settings.spares_probability:g}% probability, even if the mean life is at its lower bound "
        f"({lower.expected_failures:,.1f} failures expected)."
    )
    if point:
        summary += f" At the point estimate it takes {point.stock:,} ({point.expected_failures:,.1f} expected)."
    if worst:
        summary += f" If the unexplained removals were failures, it takes {worst.stock:,}."
    return Spares(
        summary=summary,
        units=units,
        horizon_hours=settings.spares_horizon_hours,
        probability=settings.spares_probability,
        at_lower=lower,
        at_point=point,
        if_removals_failed=worst,
    )


def demand(fleet: Fleet, mttf: float, settings: Settings) -> Demand:
    law, cv = settings.law, settings.cv
    lives = settings.spares_horizon_hours / mttf
    if lives > _STEADY_AFTER_LIVES:
        mean = fleet.running_units * lives
        return _normal(mttf, mean, mean * law.variance(cv) / law.mean(cv) ** 2, settings)
    ages, counts = classes(Ages(fleet.exit, fleet.count * fleet.running), _AGE_CLASSES)
    chances = _failure_counts(ages / mttf * law.mean(cv), lives * law.mean(cv), settings)
    failures = np.arange(chances.shape[1])
    each = chances @ failures
    mean, variance = float(counts @ each), max(0.0, float(counts @ (chances @ failures**2 - each**2)))
    if mean > _NORMAL_FROM_FAILURES:
        return _normal(mttf, mean, variance, settings)
    # The fleet's total is the convolution of its units' counts.
    size = 2 ** math.ceil(math.log2(mean + 12 * math.sqrt(variance) + len(failures) + 20))
    total = np.fft.irfft(np.prod(np.fft.rfft(chances, size) ** counts[:, None], axis=0), size)
    return Demand(mttf, mean, int(np.argmax(np.cumsum(total) >= settings.spares_probability)))


def _normal(mttf: float, mean: float, variance: float, settings: Settings) -> Demand:
    return Demand(mttf, mean, math.ceil(mean + float(ndtri(settings.spares_probability)) * math.sqrt(variance)))


def _failure_counts(ages: Floats, horizon: float, settings: Settings) -> Floats:
    """For a unit of each age, the chances of 0, 1, 2… failures in its place. Time is in units of μ."""
    law, cv = settings.law, settings.cv
    # Each failure is moved to the nearest step, and the last half step ends at the horizon.
    edges = np.concatenate([[0], np.arange(_TIME_STEPS) + 0.5]) * horizon / (_TIME_STEPS - 0.5)
    survival = law.log_survival(ages[:, None] + edges, cv)
    first = np.diff(-np.expm1(np.minimum(0, survival - survival[:, :1])))
    life = np.diff(-np.expm1(law.log_survival(edges, cv)))
    in_time = np.ones(_TIME_STEPS)  # the chance that k new lives take no more than so many steps
    at_least = [np.ones(len(ages))]
    while at_least[-1].max() > 1e-13 and len(at_least) < _MOST_RENEWALS:
        at_least.append(first @ in_time[::-1])
        in_time = np.convolve(in_time, life)[:_TIME_STEPS]
    return -np.diff(np.array([*at_least, np.zeros(len(ages))]).T)
