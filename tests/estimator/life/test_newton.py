import numpy as np
import pytest
from scipy.optimize import rosen

from estimator.life.newton import maximise


def climb(height, start, limit=50.0):
    """The best point, its height, and the number of calls that it took."""
    calls = []

    def counted(points):
        calls.append(points)
        return height(*points.T)

    limits = np.full(len(start), limit)
    return *maximise(counted, np.array(start, dtype=float), -limits, limits), len(calls)


@pytest.mark.parametrize(
    ("height", "start", "top"),
    [
        (lambda x: 3 - 5 * (x - 1) ** 2, [0.2], [1]),
        (lambda x, y: 3 - 2 * (x - 1) ** 2 - 3 * (y + 2) ** 2 + 4 * (x - 1) * (y + 2), [0.5, -1], [1, -2]),
    ],
)
def test_one_move_reaches_the_top_of_a_parabola(height, start, top):
    point, value, calls = climb(height, start)
    assert (point, value, calls) == (pytest.approx(top), pytest.approx(3), 2)


def test_a_long_move_is_cut_short_so_that_it_does_not_leap_to_another_peak():
    point, _, _ = climb(lambda x: np.where(x < 20, np.cos(x), 5), [-1.56])
    assert point == pytest.approx([0], abs=1e-4)


@pytest.mark.parametrize(
    ("height", "start", "top"),
    [
        pytest.param(lambda x, y: -rosen([x, y]), [-1.2, 1], [1, 1], id="a curved ridge"),
        pytest.param(lambda x, y: -((x**2 - 1) ** 2) - y**2, [0.1, 0.5], [1, 0], id="from a saddle"),
        pytest.param(lambda x: -np.hypot(0.01, x), [0.3], [0], id="a peak that a full move overshoots"),
        pytest.param(lambda x: x, [0], [50], id="up to the upper limit"),
        pytest.param(lambda x: -x, [0], [-50], id="down to the lower limit"),
        pytest.param(lambda x: x, [70], [50], id="from above the limits"),
        pytest.param(lambda x: -x, [-70], [-50], id="from below the limits"),
        pytest.param(lambda x: np.where(x < 1, -np.inf, -x), [1], [1], id="beside a cliff"),
    ],
)
def test_the_search_ends_at_the_best_point_within_its_limits(height, start, top):
    point, value, calls = climb(height, start)
    assert point == pytest.approx(top, abs=1e-4)
    assert value == pytest.approx(height(*point))
    assert calls < 100
