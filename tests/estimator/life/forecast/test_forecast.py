import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from scipy import stats

from benchmarks.forecast import MEAN, dn, simulated, weibull
from estimator import Settings, Spell, estimate
from estimator.life.fleet import Fleet
from estimator.life.forecast.prediction import Prediction
from estimator.life.forecast.total import total_of
from estimator.wording import at_least

YEAR = 8760


def forecast(*spells, **settings):
    return Prediction(Fleet.of(spells), Settings(**settings)).forecast()


def large(law, lives=1.0, units=3000):
    return simulated(np.random.default_rng(1), law, units, lives * MEAN)


def test_eight_young_units_get_a_few_spares_and_are_told_what_that_rests_on():
    found = estimate([Spell(4320, count=8)]).forecast
    assert (1 <= found.stock <= 4, found.rests_on, found.units) == (True, "assumption", 8)
    assert "rest on an assumption: that about 2% of such units fail in a year" in found.summary
    assert forecast(Spell(1460, count=16)).stock <= 4


def test_a_data_sheet_sets_the_prior_and_a_long_record_overrules_it():
    young = [forecast(Spell(4320, count=50), datasheet_mtbf_hours=mtbf) for mtbf in (20_000, 2e6)]
    assert young[0].stock > 1.3 * young[1].stock
    assert young[0].mttf_lower == pytest.approx(young[1].mttf_lower, rel=1e-3)
    assert "the data sheet's MTBF of 20,000 h" in young[0].summary
    spells, _ = large(weibull(1), units=500)
    poor, fine = (forecast(*spells, datasheet_mtbf_hours=mtbf).stock for mtbf in (20_000, 2e6))
    assert poor == pytest.approx(fine, rel=0.1)


@pytest.mark.parametrize(
    ("spells", "rests_on"),
    [
        ([Spell(8766, count=149)], "assumption"),
        ([Spell(8766, count=151)], "record"),
        ([Spell(9000, count=8), Spell(5000, True, 2)], "assumption"),
        ([Spell(9000, count=8), Spell(5000, True, 3)], "record"),
        ([Spell(4370, count=10_000)], "assumption"),
        ([Spell(4390, count=10_000)], "record"),
    ],
)
def test_a_record_outweighs_the_prior_with_three_failures_or_the_hours_for_them_at_ages_that_matter(spells, rests_on):
    assert forecast(*spells).rests_on == rests_on


@pytest.mark.parametrize("law", [dn(0.5), dn(1.2), weibull(0.7), weibull(1), weibull(3)])
@pytest.mark.parametrize("horizon", [YEAR, 30 * YEAR])
def test_a_large_fleet_is_forecast_as_its_true_law_would_have_it(law, horizon):
    rng = np.random.default_rng(2)
    spells, _ = large(law)
    ages = np.array([spell.hours for spell in spells if not spell.failed])
    lives = np.sort(law(rng, 200_000))
    ends, coming = lives[rng.integers(np.searchsorted(lives, ages), len(lives))] - ages, 0
    while len(ends := ends[ends <= horizon]):
        coming, ends = coming + len(ends), ends + law(rng, len(ends))
    found = forecast(*spells, spares_horizon_hours=horizon)
    assert found.failures.point == pytest.approx(coming, rel=0.2)
    assert found.failures.lower < coming < found.failures.upper == found.stock < 1.7 * coming
    assert 0.6 * MEAN < found.mttf_lower < MEAN
    assert found.reliability_lower == pytest.approx(np.mean(lives > YEAR) - 0.01, abs=0.015)


def test_early_failures_are_not_taken_for_wear_out():
    result = estimate([Spell(YEAR, count=195), *(Spell(hours, True) for hours in (20, 90, 300, 800, 2500))])
    assert result.forecast.stock < result.spares.at_lower.stock / 3
    assert result.forecast.reliability_lower < 0.975


def test_with_no_failure_the_life_is_the_zero_failure_equation_at_the_least_spread():
    def survival(mean):
        return stats.invgauss(0.5**2, scale=mean / 0.5**2).sf(YEAR) ** 200

    assert survival(forecast(Spell(YEAR, count=200)).mttf_lower) == pytest.approx(0.05, abs=0.01)


def test_reliability_at_an_age_that_the_units_reached_comes_from_their_counts():
    assert forecast(Spell(3 * YEAR, count=8)).reliability_lower == pytest.approx(0.05 ** (1 / 8))
    spells = Spell(2 * YEAR, count=975), *(Spell(hours, True) for hours in np.linspace(10, 8000, 25))
    assert forecast(*spells).reliability_lower == pytest.approx(stats.beta.ppf(0.05, 975, 26), abs=0.001)


def test_reliability_is_no_higher_past_the_ages_seen_and_absent_where_no_unit_was_seen_young():
    assert forecast(Spell(YEAR / 2, count=100)).reliability_lower < 0.05 ** (1 / 100)
    assert forecast(Spell(5 * YEAR, count=100, entry_hours=2 * YEAR)).reliability_lower is None


def test_unexplained_removals_and_unconfirmed_failures_widen_the_answer():
    running = Spell(6 * YEAR, count=100)
    retired, unexplained, failed, unconfirmed = (
        forecast(running, Spell(5 * YEAR, count=30, **ending))
        for ending in ({"retired": True}, {"unexplained": True}, {"failed": True}, {"failed": True, "confirmed": False})
    )
    assert retired.stock < unexplained.stock <= failed.stock == unconfirmed.stock
    assert unexplained.mttf_lower == pytest.approx(failed.mttf_lower)
    assert unconfirmed.failures.lower == retired.failures.lower < failed.failures.lower
    assert (
        f"30 removals with no reason on record; if none of those was a failure, {retired.stock} " in unexplained.summary
    )
    assert "allows for 30 unconfirmed failures" in unconfirmed.summary


@pytest.mark.parametrize(("law", "older_is_riskier"), [(weibull(3), True), (weibull(0.7), False)])
def test_a_units_risk_follows_the_hazard_at_its_age(law, older_is_riskier):
    ages, lives = np.array([0.0, 3 * YEAR, 7 * YEAR]), law(np.random.default_rng(3), 400_000)
    risks = Prediction(Fleet.of(large(law)[0]), Settings()).risks(ages)
    assert risks == pytest.approx([np.mean(lives[lives > age] < age + YEAR) for age in ages], rel=0.2, abs=0.005)
    assert list(np.diff(risks) > 0) == [older_is_riskier] * 2


def test_the_total_pools_the_failures_and_adds_the_stocks():
    predictions = [Prediction(Fleet.of(large(weibull(1), units=units)[0]), Settings()) for units in (100, 200, 300)]
    parts = [(each.forecast(), each.demands(YEAR)) for each in predictions]
    total = total_of(parts, Settings())
    assert (total.units, total.stock) == (600, sum(found.stock for found, _ in parts))
    assert total.failures.lower < 60 < total.failures.upper < total.stock
    assert total_of(parts[:1], Settings()).failures == parts[0][0].failures


@pytest.mark.parametrize(
    ("spells", "words"),
    [
        ([], "No unit is running"),
        ([Spell(0, count=5)], "nothing can be said of the mean life"),
        ([Spell(100)], "the 1 running unit"),
        ([Spell(5000, True), Spell(7000, True)], "no spares are needed"),
        ([Spell(0, True, 3)], "nothing can be said of the mean life"),
        ([Spell(0, True, 3), Spell(9000, count=20)], "though there may be up to 4. Hold 4 spares"),
    ],
)
def test_an_odd_record_gets_a_plain_answer(spells, words):
    result = estimate(spells)
    assert words in result.forecast.summary
    assert json.dumps(asdict(result), allow_nan=False)


hours = st.just(0.0) | st.floats(1e-300, 1e9)
spells = st.builds(
    lambda end, share, failed, count, doubt: Spell(end, failed, count, end * share, None, not doubt, False, doubt),
    *(hours, st.sampled_from([0, 0.5, 1]), st.booleans(), st.sampled_from([1, 7, 10**9]), st.booleans()),
)


@examples(max_examples=25)
@pytest.mark.filterwarnings("error")
@given(st.lists(spells, max_size=4), st.sampled_from([0.001, YEAR, 1e7]))
def test_any_record_gives_ordered_finite_figures(spells, horizon):
    found = forecast(*spells, spares_horizon_hours=horizon)
    assert 0 <= found.failures.lower <= found.failures.point <= found.failures.upper == found.stock
    assert 0 <= (found.mttf_lower or 0) < math.inf
    assert 0 <= (found.reliability_lower or 0) <= 1


def test_a_life_in_words_is_rounded_down():
    words = [at_least(hours) for hours in (47.9, 48, 1460, 1461, 8765, 8766, 87_659, 146_088)]
    assert words == ["47 hours", "2 days", "60 days", "2 months", "11 months", "1 year", "9.9 years", "16 years"]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("watched", [0.005, 1, 6])
def test_old_units_that_were_only_just_met_get_about_the_stock_of_unwatched_ones(seed, watched):
    ages = np.random.default_rng(seed).uniform(1, 1.001, 10) * (20_000, 80_000)[seed % 2]
    unwatched = forecast(*(Spell(age, entry_hours=age) for age in ages)).stock
    assert forecast(*(Spell(age + watched, entry_hours=age) for age in ages)).stock <= unwatched + 1 <= 8


@pytest.mark.parametrize(("died_at", "others_at"), [(0, 0), (0, 168), (3, 24), (24, 168)])
def test_units_that_are_dead_on_arrival_take_a_spare_each_and_tell_of_no_rate(died_at, others_at):
    sound = forecast(Spell(others_at, count=17))
    found = forecast(Spell(died_at, failed=True, count=3), Spell(others_at, count=17))
    assert (sound.stock <= found.stock <= sound.stock * 20 / 17 + 1, found.rests_on) == (True, "assumption")


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("hours", [0.1, 3, 24])
def test_one_or_two_failures_on_the_first_day_are_never_the_rule(count, hours):
    sound = forecast(Spell(hours, count=count))
    assert forecast(Spell(hours, failed=True, count=count), Spell(hours, count=count)).stock <= 2 * sound.stock + 1


def test_lives_of_a_few_hours_are_still_lives():
    lives = [Spell(hours, failed=True) for hours in range(5, 15)]
    found = forecast(*lives, Spell(1, count=4), spares_horizon_hours=100)
    assert found.failures.point == pytest.approx(4 * 100 / 9.5, rel=0.25)
