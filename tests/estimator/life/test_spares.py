import math

import numpy as np
import pytest
from scipy import stats

from estimator import Bounds, Settings, Spell
from estimator.life.fleet import Fleet
from estimator.life.spares import demand, spares_for
from tests.estimator.life.scipy_laws import life


def renewal_chances(horizon, mean):
    """The chances of 0, 1, 2… failures in a new unit's place: k DN lives add up to a DN life of spread ν/√k."""
    k = np.arange(1, 80)
    return -np.diff([1, *stats.invgauss.cdf(horizon, 0.64 / k, scale=k**2 * mean / 0.64)])


def exact_stock(chances, units, probability=0.95):
    total = [1]
    for _ in range(units):
        total = np.convolve(total, chances)
    return int(np.searchsorted(np.cumsum(total), probability))


@pytest.mark.parametrize(
    ("units", "horizon", "probability"),
    [(1, 100, 0.95), (1, 3000, 0.9999), (8, 400, 0.95), (8, 2500, 0.5), (60, 1000, 0.9999), (3, 20_000, 0.99)],
)
def test_new_units_need_the_stock_that_renewal_theory_gives(units, horizon, probability):
    settings = Settings(spares_horizon_hours=horizon, spares_probability=probability)
    found = demand(Fleet.of([Spell(0, count=units)]), 1000, settings)
    chances = renewal_chances(horizon, 1000)
    assert found.expected_failures == pytest.approx(units * chances @ np.arange(len(chances)), rel=1e-4)
    assert (found.mttf_hours, found.stock) == (1000, exact_stock(chances, units, probability))


def test_a_large_fleet_gets_the_normal_quantile_of_its_total():
    chances = renewal_chances(2000, 1000)
    each = stats.rv_discrete(values=(np.arange(len(chances)), chances))
    found = demand(Fleet.of([Spell(0, count=5000)]), 1000, Settings(spares_horizon_hours=2000))
    assert found.mttf_hours == 1000
    assert found.stock == pytest.approx(stats.norm.ppf(0.95, 5000 * each.mean(), math.sqrt(5000 * each.var())), abs=1)


@pytest.mark.parametrize("model", ["dn", "dm"])
def test_over_many_lives_the_count_follows_the_central_limit_theorem_for_renewals(model):
    found = demand(Fleet.of([Spell(300, count=100)]), 1000, Settings(distribution=model, spares_horizon_hours=21_000))
    spread = math.sqrt(2100) * life(1, model=model).std()
    assert (found.mttf_hours, found.expected_failures) == (1000, 2100)
    assert found.stock == math.ceil(stats.norm.ppf(0.95, 2100, spread))


@pytest.mark.parametrize("model", ["dn", "dm"])
def test_over_a_short_horizon_each_running_unit_fails_by_its_own_age(model):
    ages, counts = np.linspace(0, 3000, 300), np.arange(300) % 3 + 1
    spells = [*(Spell(age, count=count) for age, count in zip(ages, counts, strict=True)), Spell(500, True, 50)]
    law = life(1000, model=model)
    found = demand(Fleet.of(spells), 1000, Settings(distribution=model, spares_horizon_hours=20))
    assert found.expected_failures == pytest.approx(counts @ (1 - law.sf(ages + 20) / law.sf(ages)), rel=1e-4)


def test_spares_are_given_at_each_mean_life_in_figures_and_in_words():
    spares = spares_for(Fleet.of([Spell(0, count=8)]), Bounds(4000, 9000, 20_000), Settings(), 3000)
    chances = [renewal_chances(8760, mean) for mean in (4000, 9000, 3000)]
    stocks = [exact_stock(each, 8) for each in chances]
    expected = [8 * each @ np.arange(len(each)) for each in chances]
    assert [each.stock for each in (spares.at_lower, spares.at_point, spares.if_removals_failed)] == stocks
    assert (spares.units, spares.horizon_hours, spares.probability) == (8, 8760, 0.95)
    assert spares.summary == (
        f"A stock of {stocks[0]} spares covers the 8 running units for the next 8,760 h with 95% probability, "
        f"even if the mean life is at its lower bound ({expected[0]:.1f} failures expected). "
        f"At the point estimate it takes {stocks[1]} ({expected[1]:.1f} expected). "
        f"If the unexplained removals were failures, it takes {stocks[2]}."
    )


def test_one_unit_with_only_a_lower_bound_gets_one_figure():
    spares = spares_for(Fleet.of([Spell(0)]), Bounds(20_000), Settings(), None)
    assert (spares.at_point, spares.if_removals_failed) == (None, None)
    assert "1 spare covers the 1 running unit for" in spares.summary


def test_a_fleet_with_nothing_running_needs_no_spares():
    assert spares_for(Fleet.of([Spell(100, True)]), Bounds(4000), Settings(), None) is None
