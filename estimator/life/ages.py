"""Weighted ages, over which every likelihood and hazard is a sum."""

from typing import NamedTuple

import numpy as np

from estimator.arrays import Floats

SMOOTH_CV = 0.3  # from this spread up, one grid is fine enough for all
_NODES_PER_SPREAD = 15
_STENCIL = range(-2, 4)


class Ages(NamedTuple):
    hours: Floats
    weights: Floats


def distinct(hours: Floats, weights: Floats) -> Ages:
    """Like ages as one. Age 0 is left out, since ln R is 0 there."""
    values, index = np.unique(hours, return_inverse=True)
    sums = np.bincount(index, weights, len(values)).astype(np.float64)
    kept = (values > 0) & (sums != 0)
    return Ages(values[kept], sums[kept])


def condensed(ages: Ages, spread: float = SMOOTH_CV) -> Ages:
    """A few hundred ages that give the same Σ weight·f(age), to about six digits.

    f must be smooth over `spread` in ln(age). Each age hands its weight to the six nearest nodes of a grid, by
    the factors with which those nodes would interpolate f there. Solving then costs the same for any fleet.
    """
    step = min(spread, SMOOTH_CV) / _NODES_PER_SPREAD
    place = np.log(ages.hours) / step
    if not len(place) or np.ptp(place) + len(_STENCIL) >= len(place):
        return ages
    below = np.floor(place)
    first = below.min() + _STENCIL[0]
    weights = np.zeros(int(below.max() - first) + _STENCIL[-1] + 1)
    offset, index = place - below, (below - first).astype(np.intp)
    for node in _STENCIL:
        share = ages.weights.copy()
        for other in _STENCIL:
            if other != node:
                share *= (offset - other) / (node - other)
        weights += np.bincount(index + node, share, len(weights))
    used = np.flatnonzero(weights)
    return Ages(np.exp((first + used) * step), weights[used])


def classes(ages: Ages, most: int) -> Ages:
    """Return at most about so many ages, each the mean of its neighbours. Classes are narrower at low ages."""
    hours, weights = ages.hours[ages.weights > 0], ages.weights[ages.weights > 0]
    _, index = np.unique(np.round(np.sqrt(hours / (hours.max(initial=0) or 1)) * most), return_inverse=True)
    totals = np.bincount(index, weights).astype(np.float64)
    return Ages(np.bincount(index, weights * hours) / totals, totals)
