"""Estimates that need no search: Kaplan–Meier, moments and quantiles."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from estimator.arrays import Floats
from estimator.life.fleet import Fleet
from estimator.life.settings import Settings

MIN_FAILURES_TO_FIT = 6


class Steps(NamedTuple):
    hours: Floats  # each age at which a unit failed
    failures: Floats
    survival: Floats  # from that age on


@dataclass(frozen=True, slots=True)
class Moments:
    mttf: float
    scale: float  # μ
    cv: float  # ν


def kaplan_meier(fleet: Fleet) -> Steps:
    """Return the survival after each failure age. A unit is at risk only from its entry age."""
    ages, index = np.unique(fleet.exit[fleet.failed], return_inverse=True)
    failures = np.bincount(index, fleet.count[fleet.failed], len(ages)).astype(np.float64)

    def younger(values: Floats) -> Floats:
        order = np.argsort(values)
        return np.concatenate([[0], np.cumsum(fleet.count[order])])[np.searchsorted(values[order], ages)]

    # New units, and one that failed as it entered, were at risk at their entry age itself.
    at_once = (fleet.entry == 0) | (fleet.failed & (fleet.entry == fleet.exit))
    at_risk = younger(np.where(at_once, np.nextafter(fleet.entry, -1), fleet.entry)) - younger(fleet.exit)
    return Steps(ages, failures, np.cumprod(1 - failures / at_risk, dtype=np.float64))


def moments(fleet: Fleet, settings: Settings) -> Moments | None:
    """Return the moment estimates, or None unless every unit was watched from new until it failed."""
    if fleet.failures < 2 or not fleet.failed.all() or fleet.entry.any() or not np.ptp(fleet.exit):
        return None
    mean = fleet.hours / fleet.failures
    squared = float(fleet.count @ (fleet.exit / mean - 1) ** 2) / (fleet.failures - 1)
    if settings.distribution == "dm":
        if squared >= 5:  # DM cannot spread further
            return None
        squared = 2 * (squared - 1 + math.sqrt(1 + 3 * squared)) / (5 - squared)
    cv = math.sqrt(max(0.0, squared))
    return Moments(mean, mean / settings.law.mean(cv), cv)


def quantile_estimate(fleet: Fleet, settings: Settings) -> float | None:
    """The mean life from too few failures to fit: μ = Σ t / Σ x(F; ν), with F the middle of each step."""
    if not 0 < fleet.failures < MIN_FAILURES_TO_FIT or fleet.hours <= 0:
        return None
    steps = kaplan_meier(fleet)
    shares = 1 - (np.concatenate([[1], steps.survival[:-1]]) + steps.survival) / 2
    if shares.max() >= 1:  # with late entries, the curve can reach 0 before the last failure
        return None
    expected = np.array([settings.law.quantile(share, settings.cv) for share in shares.tolist()])
    return float(steps.failures @ steps.hours / (steps.failures @ expected)) * settings.law.mean(settings.cv)
