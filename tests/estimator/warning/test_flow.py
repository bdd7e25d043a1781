import numpy as np
import pytest
from scipy import stats

from benchmarks.early_warning import FLOWS, flow_trials
from estimator import Spell
from estimator.sufficiency import TooLittleData
from estimator.warning.flow import fit_flow, in_service, in_store

HOURS = 250.0 * np.arange(1, 41)


def batch(coefficients, units=10**8):
    survival = np.exp(-np.polynomial.Polynomial(coefficients).integ()(np.append(0, HOURS)))
    return in_store(HOURS, np.round(-units * np.diff(survival)), units)


@pytest.mark.parametrize("coefficients", [[6e-5], [2e-5, 1e-8], [1.2e-4, -4e-8, 4.5e-12], [5e-5, 1e-8, -5e-12, 6e-16]])
def test_a_huge_batch_gives_back_its_flow(coefficients):
    assert fit_flow(batch(coefficients)).coefficients == pytest.approx(coefficients, rel=0.02, abs=0)


def test_the_forecast_of_a_steady_flow_is_exponential():
    fit = fit_flow(batch([6e-5], 5000), 2000)
    assert fit.forecast[-1].point == pytest.approx(np.exp(-6e-5 * 12_000), rel=0.01)
    assert fit.expected_failures == pytest.approx(5000 * np.exp(-0.6) * (1 - np.exp(-0.12)), rel=0.02)


def test_the_true_number_of_terms_is_mostly_picked_and_the_band_mostly_holds(monkeypatch):
    monkeypatch.setattr("estimator.warning.flow._RESAMPLES", 60)
    trials = [flow_trials(np.random.default_rng(7), rates, 5000, 50) for rates in FLOWS.values()]
    assert np.mean([each["true_terms"] for each in trials]) >= 0.8
    assert np.mean([each["band_holds"] for each in trials]) >= 0.9


def test_a_live_fleet_gives_its_kaplan_meier_curve():
    rng = np.random.default_rng(1)
    lives, seen = rng.exponential(1000, 300), rng.uniform(0, 2000, 300)
    data = in_service([Spell(min(life, end), life < end) for life, end in zip(lives, seen, strict=True)])
    curve = stats.ecdf(stats.CensoredData.right_censored(np.minimum(lives, seen), lives >= seen)).sf
    assert data.survival == pytest.approx(curve.evaluate(data.hours))


def test_units_first_seen_in_old_age_say_nothing_of_youth():
    lives = np.random.default_rng(1).exponential(10_000, 2000)
    fit = fit_flow(in_service([Spell(50_000 + min(life, 5000), life < 5000, entry_hours=50_000) for life in lives]))
    assert (fit.from_hours, fit.survival(55_000)) == (50_000, pytest.approx(np.exp(-0.5), abs=0.025))


@pytest.mark.parametrize("seed", range(25))
def test_any_record_gives_a_possible_curve_or_says_what_it_lacks(seed):
    rng = np.random.default_rng(seed)
    failed = rng.poisson(3 * rng.random(rng.integers(3, 30)) ** 3 * rng.integers(1, 9))
    try:
        fit = fit_flow(in_store(np.cumsum(rng.uniform(1, 500, len(failed))), failed, failed.sum() + seed % 3 * 20))
    except TooLittleData:
        assert failed.sum() < 20 or len(failed) < 6 or seed % 3 == 0
        return
    assert np.diff(fit.survival(np.linspace(0, fit.to_hours, 50))).max() <= 1e-9
    assert all(0 <= each.lower <= each.point <= each.upper <= 1 for each in fit.forecast)
    assert 0 <= fit.failures_lower <= fit.failures_upper <= fit.running


def test_failures_given_as_running_totals_are_refused():
    with pytest.raises(ValueError, match="since the inspection before"):
        in_store([1, 2, 3], [40, 50, 60], 100)
