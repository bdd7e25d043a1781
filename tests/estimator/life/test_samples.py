import numpy as np
import pytest

from estimator import Settings, Spell
from estimator.life.fleet import Fleet
from estimator.life.samples import kaplan_meier, moments, quantile_estimate
from tests.estimator.life.scipy_laws import SCIPY, life


@pytest.mark.parametrize(
    ("spells", "survival"),
    [
        ([Spell(0, True), Spell(10, count=3)], [3 / 4]),
        ([Spell(10, True, entry_hours=10), Spell(20)], [1 / 2]),
        ([Spell(10, True), Spell(20), Spell(20, entry_hours=10), Spell(10, entry_hours=10)], [1 / 2]),
        ([Spell(10, True), Spell(20, True, entry_hours=10), Spell(30)], [1 / 2, 1 / 4]),
        ([Spell(10, True, 3), Spell(10)], [1 / 4]),
    ],
)
def test_a_unit_is_at_risk_at_its_entry_age_only_if_it_is_new_or_fails_there(spells, survival):
    assert kaplan_meier(Fleet.of(spells)).survival == pytest.approx(survival)


@pytest.mark.parametrize("model", ["dn", "dm"])
@pytest.mark.parametrize("counts", [(1, 1), (4, 1)])
def test_moments_match_the_mean_and_spread_of_a_complete_sample(model, counts):
    lives = np.repeat([1, 1000], counts)
    found = moments(Fleet.of([Spell(1, True, counts[0]), Spell(1000, True, counts[1])]), Settings(distribution=model))
    law = SCIPY[model](found.scale, found.cv)
    assert (found.mttf, law.mean(), law.std()) == pytest.approx((lives.mean(), lives.mean(), lives.std(ddof=1)))


@pytest.mark.parametrize(
    ("spells", "model"),
    [
        ([Spell(100, True)], "dn"),
        ([Spell(100, True, 3)], "dn"),
        ([Spell(100, True), Spell(200, True, entry_hours=50)], "dn"),
        ([Spell(0, True, 4), Spell(1000, True)], "dm"),  # a spread of √5, which DM only approaches
        ([Spell(1, True, 5), Spell(1000, True)], "dm"),
    ],
)
def test_a_sample_that_cannot_give_moments_gets_none(spells, model):
    assert moments(Fleet.of(spells), Settings(distribution=model)) is None


@pytest.mark.parametrize(("failures", "given"), [(0, False), (1, True), (5, True), (6, False)])
def test_the_quantile_estimate_is_for_one_to_five_failures(failures, given):
    fleet = Fleet.of([Spell(900, count=10 - failures), *[Spell(500, True)] * failures])
    expected = pytest.approx(500 / life(1).ppf(failures / 10 / 2)) if given else None
    assert quantile_estimate(fleet, Settings()) == expected


def test_a_curve_that_reaches_zero_before_the_last_failure_gives_no_quantile_estimate():
    assert quantile_estimate(Fleet.of([Spell(10, True), Spell(30, True, entry_hours=20)]), Settings()) is None
