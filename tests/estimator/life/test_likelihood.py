import math

import numpy as np
import pytest
from scipy import optimize, stats

from estimator import Spell, fit
from tests.estimator.life.scipy_laws import SCIPY

EARLY = np.array([40, 90, 300, 700, 1500, 4000])


def failures(lives):
    return [Spell(hours, True) for hours in lives]


@pytest.mark.parametrize("lives", [EARLY, EARLY[:2], EARLY**2.5, np.array([970, 1000, 1030])])
def test_the_dn_bounds_of_a_complete_sample_are_those_of_its_closed_form_profile(lives):
    """With the mean held at m, the best μ/ν² is 1/s(m), and ln L is −n/2·ln s(m) plus a constant."""

    def s(inverse_mean):
        return np.mean((lives * inverse_mean - 1) ** 2 / lives)

    def excess(inverse_mean):
        return len(lives) * math.log(s(inverse_mean) / s(1 / lives.mean())) - stats.chi2.ppf(0.9, 1)

    lower = 1 / optimize.brentq(excess, 1 / lives.mean(), 1, xtol=1e-20)
    upper = 1 / optimize.brentq(excess, 0, 1 / lives.mean(), xtol=1e-20) if excess(0) > 0 else None
    found = fit(failures(lives))
    assert found.mttf.lower == pytest.approx(lower, rel=1e-4)
    assert found.mttf.upper == (pytest.approx(upper, rel=1e-4) if upper else None)
    assert (found.shape.upper is None) == (upper is None)
    assert (found.mttf.point, found.no_finite_mean) == (pytest.approx(lives.mean(), rel=1e-3), False)


def test_near_identical_lives_get_the_least_spread_and_no_lower_bound_on_it():
    found = fit(failures([999, 1000, 1001]))
    assert (found.mttf.point, found.shape.point) == pytest.approx((1000, 0.01), rel=1e-3)
    assert found.shape.lower is None


@pytest.mark.parametrize("model", ["dn", "dm"])
def test_a_likelihood_that_rises_without_end_gives_lower_bounds_and_no_points(model):
    found = fit([*failures(EARLY), Spell(9000, count=300)], model)
    assert (found.no_finite_mean, found.scale, found.mttf.point, found.shape.point) == (True, None, None, None)
    assert (found.mttf.upper, found.shape.upper) == (None, None)
    assert min(found.mttf.lower, found.shape.lower, found.limit_lambda) > 0


def test_units_first_seen_when_old_leave_the_fit_unsettled_but_not_without_a_mean():
    found = fit(Spell(1000 + hours, True, entry_hours=1000) for hours in EARLY)
    assert (found.mttf.point, found.no_finite_mean, found.limit_lambda) == (None, False, None)


def test_a_mean_too_vast_to_mean_anything_is_left_out():
    found = fit(failures([1e-9, 1e9]), "lognormal")
    assert (found.scale, found.shape.point) == pytest.approx((1, math.log(1e9)), rel=1e-3)
    assert found.mttf.point is None


def test_hundreds_of_close_ages_keep_their_exact_likelihood():
    lives = np.linspace(950, 1050, 200)
    found = fit([*failures(lives), *(Spell(hours) for hours in lives)], "weibull")
    law = SCIPY["weibull"](found.scale, found.shape.point)
    assert found.log_likelihood == pytest.approx(law.logpdf(lives).sum() + law.logsf(lives).sum(), abs=1e-5)
