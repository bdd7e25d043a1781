"""Newton's method for a likelihood of one or two parameters.

SciPy's minimisers call the function once for each point, and on a few hundred ages the calls cost more than the
sums. Here one call gives the value, the slope and the curvature.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from estimator.arrays import Floats

_STEP = 1e-4
_LONGEST_MOVE = 2.0
_ENOUGH = 1e-11
_AROUND = {n: _STEP * np.array(list(product((-1, 0, 1), repeat=n))) for n in (1, 2)}
_SHORTER = 0.25 ** np.arange(1, 9)[:, None]


def maximise(height: Callable[[Floats], Floats], start: Floats, low: Floats, high: Floats) -> tuple[Floats, float]:
    """`height` takes one point in each row. Returns the best point within the limits, and its height."""
    around = _AROUND[len(start)]
    middle = len(around) // 2
    point = np.clip(start, low, high)
    values = height(point + around)
    for _ in range(100):
        if not np.isfinite(values).all():
            break
        slope, curvature = _derivatives(values)
        # Taking each curvature as downward makes the move go uphill from a saddle too.
        bends, axes = np.linalg.eigh(curvature)
        move = axes @ (axes.T @ slope / np.maximum(np.abs(bends), 1e-9))
        if slope @ move < _ENOUGH:
            break
        move /= max(1.0, float(np.abs(move).max()) / _LONGEST_MOVE)
        ahead = np.clip(point + move, low, high)
        there = height(ahead + around)
        if not there[middle] > values[middle]:
            nearer = np.clip(point + _SHORTER * move, low, high)
            ahead = nearer[np.argmax(height(nearer))]
            there = height(ahead + around)
            if not there[middle] > values[middle]:
                break
        point, values = ahead, there
    return point, float(values[middle])


def _derivatives(values: Floats) -> tuple[Floats, Floats]:
    if len(values) == 3:
        slope, curvature = [values[2] - values[0]], [[values[2] - 2 * values[1] + values[0]]]
    else:
        twist = (values[8] - values[6] - values[2] + values[0]) / 4
        slope = [values[7] - values[1], values[5] - values[3]]
        curvature = [[values[7] - 2 * values[4] + values[1], twist], [twist, values[5] - 2 * values[4] + values[3]]]
    return np.array(slope) / (2 * _STEP), np.array(curvature) / _STEP**2
