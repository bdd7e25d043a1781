"""A root finder. SciPy's would bring in all of `scipy.optimize`, which is a quarter of the worker's memory."""

import math
from collections.abc import Callable

_MOST_STEPS = 200


def root_between(function: Callable[[float], float], a: float, b: float, tolerance: float) -> float:
    """Return a root to within `tolerance`, by Chandrupatla's method. The signs at `a` and `b` must differ."""
    fa, fb = function(a), function(b)
    if min(fa, fb) > 0 or max(fa, fb) < 0:
        raise ValueError("the function has the same sign at both ends")
    share = 0.5
    for _ in range(_MOST_STEPS):
        best, height = (a, fa) if abs(fa) < abs(fb) else (b, fb)
        least = (tolerance / 2 + 2 * math.ulp(best)) / abs(b - a) if a != b else 1.0
        if height == 0 or least >= 0.5:
            break
        new = a + min(max(share, least), 1 - least) * (b - a)
        value = function(new)
        # `a` is the newest point, `b` the other end of the bracket, and `c` the end that was dropped.
        c, fc, b, fb = (a, fa, b, fb) if (value > 0) == (fa > 0) else (b, fb, a, fa)
        a, fa, share = new, value, 0.5
        place, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
        if rise * rise < place and (1 - rise) * (1 - rise) < 1 - place:  # a parabola through all three is monotonic
            share = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return best
