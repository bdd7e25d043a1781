import math

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from benchmarks.early_warning import forecast_against_outcome, gaussian
from benchmarks.weather import red_noise
from estimator.sufficiency import TooLittleData
from estimator.warning.excursions import forecast, rice
from estimator.warning.series import Limits

T = np.linspace(0, 100, 20_001)
HOURS = np.arange(1440.0)


@pytest.mark.parametrize(
    ("mean", "spread", "count", "outside"),
    [
        (0, 0.1, 7.3072, 6.6807),
        (0, 0.1 * (1 + 0.003 * T), 9.5544, 9.5880),
        (0, 0.1 * (1 + 0.03 * np.sin(3 * T)), 7.3062, 6.6838),
        (0.001 * T, 0.1, 13.7594, 16.8490),
        (0.05 * (1 + 0.01 * np.sin(3 * T)), 0.1, 13.6517, 15.8661),
    ],
)
def test_the_five_cases(mean, spread, count, outside):
    assert rice(T, mean + 0 * T, spread + 0 * T, math.sqrt(2), 0.15) == pytest.approx((count, outside), rel=1e-4)


@pytest.mark.parametrize("memory", [0.1, 2, 10])
def test_the_count_is_that_of_crossings_between_readings(memory):
    hours, rho = np.arange(40_000.0), math.exp(-1 / memory)
    values = red_noise(np.random.default_rng(1), len(hours), memory)
    chance = norm.cdf(1.5) - multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([1.5, 1.5])
    found = forecast(hours, values, values, Limits(-1.5, 1.5), 1000)
    assert (found.count, found.hours_outside) == pytest.approx((2000 * chance, 2000 * norm.sf(1.5)), rel=0.08)
    assert found.backtest.forecast_count == pytest.approx(found.backtest.observed_count, rel=0.12)
    assert not found.warnings


@pytest.mark.parametrize("trend", [0, 0.1])
def test_the_forecast_is_within_a_quarter_of_what_follows(trend):
    ratio = forecast_against_outcome(gaussian(np.random.default_rng(3), 40, trend=trend))["ratio"]
    assert ratio == pytest.approx(1, abs=0.25)


def test_a_noiseless_cycle_crosses_once_a_day_and_a_constant_never():
    cycle = np.sin(2 * np.pi * HOURS / 24)
    found = forecast(HOURS, cycle, cycle, Limits(upper=0.45), 720)
    assert (found.count, found.mean_length_hours) == pytest.approx((30, 24 * math.acos(0.45) / math.pi), rel=0.03)
    flat = np.full(len(HOURS), 13.0)
    assert forecast(HOURS, flat, flat, Limits(10, 28), 720).count == 0
    assert forecast(HOURS, flat, flat, Limits(14, 28), 720).hours_outside == pytest.approx(720)


def test_rare_deep_dips_are_not_gaussian():
    values = np.random.default_rng(1).normal(80, 2, len(HOURS)) - 30 * (HOURS % 401 < 12)
    found = forecast(HOURS, values, values, Limits(lower=60), 720)
    assert not found.gaussian
    assert "far from Gaussian" in found.warnings[0]


def test_too_few_readings_give_no_number():
    with pytest.raises(TooLittleData, match="48 readings, and has 20"):
        forecast(HOURS[:20], HOURS[:20], HOURS[:20], Limits(upper=5), 720)
