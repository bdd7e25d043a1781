import math
import random

import pytest
from scipy.optimize import brentq

from estimator.roots import root_between

SHAPES = [math.atan, math.sinh, lambda x: x**3, lambda x: math.expm1(9 * x), lambda x: math.copysign(1, x)]


@pytest.mark.parametrize("shape", SHAPES)
def test_it_agrees_with_scipy_in_about_as_many_steps(shape):
    rng, steps = random.Random(1), []
    for _ in range(50):
        root, ends = rng.uniform(-3, 3), rng.sample([rng.uniform(-30, -3), rng.uniform(3, 30)], 2)

        def function(x, root=root):
            steps.append(x)
            return shape(x - root)

        assert root_between(function, *ends, 1e-12) == pytest.approx(root, abs=2e-12)
        ours, theirs = len(steps), brentq(function, *ends, xtol=1e-12, maxiter=500, full_output=True)[1].function_calls
        assert ours <= 1.5 * theirs + 2
        steps.clear()


def test_an_end_may_be_the_root_or_infinitely_far_from_it():
    assert root_between(lambda x: x, 0, 1, 1e-9) == 0
    assert root_between(lambda x: math.log(x) if x else -math.inf, 0, 5, 1e-9) == pytest.approx(1)


def test_ends_on_one_side_are_refused():
    with pytest.raises(ValueError, match="same sign"):
        root_between(math.exp, 0, 1, 1e-9)
