from dataclasses import astuple

import pytest

from estimator import Bounds, Settings
from estimator.life.indicators import indicators
from tests.estimator.life.scipy_laws import SCIPY

FORMULAS = {
    "mttf": lambda law: law.mean(),
    "gamma_life": lambda law: law.ppf(0.2),
    "reliability": lambda law: law.sf(900),
    "interval_reliability": lambda law: law.sf(700) / law.sf(300),
}


@pytest.mark.parametrize("model", ["dn", "dm"])
@pytest.mark.parametrize("name", FORMULAS)
def test_each_bound_is_the_widest_over_the_spreads_and_has_its_relative_error(name, model):
    settings = Settings(distribution=model, gamma=0.8, mission_hours=900, as_printed=True)
    found = indicators("failure_observed", Bounds(1000, 2000, 5000), (0.8, 1.2), (300, 700), settings)

    def values(scale):
        return [FORMULAS[name](SCIPY[model](scale, cv)) for cv in (0.8, 1.2)]

    lower, point, upper = min(values(1000)), values(2000)[0], max(values(5000))
    assert astuple(getattr(found, name)) == pytest.approx((lower, point, upper))
    if name.endswith("reliability"):
        errors = (point - lower) / (1 - lower), (upper - point) / (1 - point)
    else:
        errors = (point - lower) / point, (upper - point) / point
    assert astuple(found.relative_error[name])[:2] == pytest.approx(errors)


@pytest.mark.parametrize(
    ("scale", "error"),
    [
        (Bounds(600, 1000, 9000), (0.4, 8, True)),
        (Bounds(599, 1000, 1001), (0.401, 0.001, False)),
        (Bounds(600, 1000), (0.4, None, True)),
        (Bounds(None, 1000, 2000), (None, 1, None)),
        (Bounds(600), (None, None, None)),
    ],
)
def test_only_the_pessimistic_side_is_judged_against_the_allowed_error(scale, error):
    found = indicators("calibrated", scale, (0.8,), (0, 1), Settings())
    assert astuple(found.relative_error["mttf"]) == pytest.approx(error)
