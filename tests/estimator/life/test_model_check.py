import math

import numpy as np
import pytest
from scipy import stats

from estimator import Bounds, Fit, Settings, Spell, estimate, fit
from estimator.life.fleet import Fleet
from estimator.life.likelihood import Likelihood
from estimator.life.model_check import check_fleet
from tests.estimator.life.scipy_laws import life

LIVES = np.array([120, 340, 500, 810, 1300, 2900])
SIX = [Spell(hours, True) for hours in LIVES]


@pytest.mark.parametrize(
    ("spells", "keys", "words"),
    [
        (SIX, {"model": "gamma"}, "one of dn, dm, weibull, lognormal, exponential, not 'gamma'"),
        (SIX, {"confidence": 1}, "confidence must lie between"),
        ([Spell(100, True, 9), Spell(200)], {}, "^a fit needs failures at two different ages or more$"),
        ([Spell(hours, True, entry_hours=hours) for hours in LIVES], {}, "a fit needs failures"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(spells, keys, words):
    with pytest.raises(ValueError, match=words):
        fit(spells, **keys)


@pytest.mark.parametrize("lives", [LIVES, LIVES * 1e5, np.array([0.1, 0.3]), np.array([970, 1000, 1030])])
def test_a_complete_sample_has_the_closed_form_dn_fit(lives):
    found = fit(Spell(hours, True) for hours in lives)
    mean = lives.mean()
    cv = math.sqrt(np.mean(mean / lives) - 1)
    assert (found.model, found.no_finite_mean, found.limit_lambda) == ("dn", False, None)
    assert (found.mttf.point, found.shape.point) == pytest.approx((mean, cv), rel=1e-4)
    assert found.aic == pytest.approx(2 * 2 - 2 * life(mean, cv).logpdf(lives).sum())


def test_the_exponential_fit_is_hours_over_failures_with_one_parameter():
    found = fit([*SIX, Spell(1030, entry_hours=400)], "exponential")
    height = stats.expon.logpdf(LIVES, scale=1100).sum() + stats.expon.logsf(630, scale=1100)
    assert (found.model, found.scale, found.mttf, found.shape) == ("exponential", 1100, Bounds(point=1100), Bounds())
    assert (found.log_likelihood, found.aic) == pytest.approx((height, 2 - 2 * height))


@pytest.mark.parametrize(("model", "confidence"), [("dn", None), ("weibull", 0.9), ("lognormal", 0.9)])
def test_only_dn_and_dm_with_a_confidence_get_bounds(model, confidence):
    found = fit(SIX, model, confidence=confidence)
    assert {found.mttf.lower, found.mttf.upper, found.shape.lower, found.shape.upper} == {None}


@pytest.mark.parametrize("spells", [SIX[1:], [Spell(100, True, 6)]])
def test_five_failures_or_one_age_of_failure_are_too_few_to_check(spells):
    assert check_fleet(Fleet.of(spells), Settings()) is None


def test_six_failures_rank_every_model_with_bounds_at_the_wanted_confidence():
    fits = check_fleet(Fleet.of(SIX), Settings(confidence=0.8)).fits
    alone = [fit(SIX, model, confidence=0.8) for model in ("dn", "dm", "weibull", "lognormal", "exponential")]
    assert fits == sorted(alone, key=lambda each: each.aic)


@pytest.fixture
def check_of(monkeypatch):
    """The check of six failures whose DN fit has this ν and lies this far behind Weibull's by AIC."""

    def check(shape, behind=0, no_finite_mean=False):
        def given(_, model, confidence):
            aic = {"dn": 100 + behind, "weibull": 100}.get(model, 200)
            figures = {"scale": 1, "mttf": Bounds(), "log_likelihood": 0, "aic": aic}
            return Fit(model=model, shape=Bounds(*shape), no_finite_mean=no_finite_mean, **figures)

        monkeypatch.setattr(Likelihood, "fit", given)
        return check_fleet(Fleet.of(SIX), Settings())

    return check


@pytest.mark.parametrize(
    ("shape", "rejected"),
    [
        ((0.8, 1.0, 1.2), False),
        ((0.801, 1.0, 1.2), True),
        ((0.4, 0.6, 0.8), False),
        ((0.4, 0.6, 0.799), True),
        ((None, 1.0, None), False),
        ((0.81, 0.839, 0.87), False),
        ((0.81, 0.841, 0.87), True),
        ((0.73, 0.761, 0.79), False),
        ((0.73, 0.759, 0.79), True),
        ((2, None, None), True),
    ],
)
def test_the_assumed_spread_is_rejected_outside_the_bounds_and_over_a_twentieth_away(check_of, shape, rejected):
    assert check_of(shape).rejects_cv is rejected


@pytest.mark.parametrize(("behind", "rejected"), [(6, False), (6.01, True)])
def test_the_distribution_is_rejected_when_over_six_behind_the_best_by_aic(check_of, behind, rejected):
    check = check_of((0.6, 0.8, 1.0), behind)
    assert check.rejects_distribution is rejected
    assert ("The Weibull model fits clearly better than DN, so do not rely on" in check.summary) is rejected
    assert ("No other model fits clearly better than DN." in check.summary) is not rejected


def test_a_fit_with_no_likelihood_gives_no_check(check_of):
    assert check_of((0.6, 0.8, 1.0), math.inf) is None


@pytest.mark.parametrize(
    ("shape", "no_finite_mean", "words"),
    [
        ((0.6, 0.9, 1.3), False, "are in keeping with the assumed ν = 0.8: they put it at 0.90 (0.60 to 1.30). No "),
        ((None, 0.9, None), False, "are in keeping with the assumed ν = 0.8: they put it at 0.90 (0.00 or more). No "),
        ((1, 2, None), False, "reject the assumed ν = 0.8: they put it at 2.00 (1.00 or more). Estimate again with"),
        ((None, 0.2, 0.3), False, "reject the assumed ν = 0.8: they put it at 0.20 (0.00 to 0.30). Estimate again"),
        ((0.5, None, None), True, "give the DN fit no finite mean: too few units have grown old"),
        ((2, None, None), False, "do not settle a DN fit: too few units were watched from new. They reject the"),
    ],
)
def test_the_summary_says_what_the_failures_show(check_of, shape, no_finite_mean, words):
    assert check_of(shape, no_finite_mean=no_finite_mean).summary.startswith(f"The 6 failures {words}")


@pytest.mark.parametrize(
    ("shape", "behind", "no_finite_mean", "warned"),
    [
        ((0.6, 0.8, 1.0), 0, False, False),
        ((0.6, 0.8, 1.0), 7, False, True),
        ((1.5, 2.0, 3.0), 0, False, True),
        ((0.5, None, None), 0, True, True),
    ],
)
def test_any_one_doubt_about_the_model_is_a_warning(check_of, shape, behind, no_finite_mean, warned):
    check = check_of(shape, behind, no_finite_mean)
    assert (check.summary in estimate(SIX).warnings) is warned
