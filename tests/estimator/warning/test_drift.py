import numpy as np
import pytest

from benchmarks.early_warning import DEGREES, VOLTS, drift_alerts, sagging_batteries
from benchmarks.weather import healthy, red_noise
from estimator.sufficiency import TooLittleData
from estimator.warning.drift import find_drift
from estimator.warning.series import Limits, fleet_median

HOURS = np.arange(60 * 24.0)
DAYS = HOURS / 24
SINCE = np.maximum(DAYS - 35.5, 0)


def voltage(seed=0, spread=1.0):
    noise = 0.05 * red_noise(np.random.default_rng(seed), len(HOURS), 4)
    return 13 + 0.4 * np.sin(2 * np.pi * DAYS) + noise * np.where(SINCE > 0, spread, 1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("model", "size", "shape", "limit_day"),
    [("step", -0.5, SINCE > 0, None), ("linear", -0.05, SINCE, 77.5), ("quadratic", -0.002, SINCE**2, 67.9)],
)
def test_each_shape_is_told_apart_and_dated(model, size, shape, limit_day, seed):
    kept = np.random.default_rng(seed).permutation(np.flatnonzero((DAYS < 10.3) | (DAYS > 14)))[:-200]
    drift = find_drift(HOURS[kept], (voltage(seed) + size * shape)[kept], VOLTS)
    assert (drift.model, drift.size) == (model, pytest.approx(size, rel=0.12))
    assert drift.onset / 24 == pytest.approx(35.5, abs=1.1)
    assert (drift.limit_at and drift.limit_at / 24) == pytest.approx(limit_day, abs=1.5)


def test_a_wider_scatter_after_the_onset_is_measured():
    assert find_drift(HOURS, voltage(spread=2) + (SINCE > 0), Limits()).spread_ratio == pytest.approx(2, rel=0.15)


@pytest.mark.parametrize("values", [*map(voltage, range(5)), np.full(len(HOURS), 13.1), np.zeros(len(HOURS))])
def test_a_steady_value_has_no_drift(values):
    assert find_drift(HOURS, values, VOLTS).model == "none"


def test_a_record_of_hours_works_too():
    hours = np.arange(600) / 60
    drift = find_drift(hours, np.random.default_rng(1).normal(5, 0.1, 600) + (hours >= 6.5), Limits())
    assert (drift.model, drift.onset) == ("step", pytest.approx(6.5, abs=0.02))


def test_a_replaced_battery_no_longer_threatens():
    sagging = voltage() - 0.08 * SINCE
    assert find_drift(HOURS, sagging, VOLTS).threatens(HOURS[-1])
    assert not find_drift(HOURS, np.where(DAYS > 58, voltage(), sagging), VOLTS, already=True).threatens(
        HOURS[-1], True
    )


def test_spring_is_no_drift_against_the_fleet_nor_is_a_heated_room():
    spring, limits = 0.4 * DAYS, Limits(10, 65)
    outdoors, indoors = 15 + spring + voltage(), 7 + voltage()
    assert find_drift(HOURS, outdoors, limits).threatens(HOURS[-1])
    assert find_drift(HOURS, outdoors, limits, spring).model == "none"
    assert not find_drift(HOURS, indoors, limits, spring).threatens(HOURS[-1])


def test_a_warm_station_falling_silent_does_not_cool_the_fleet():
    rows = np.array([[10.0], [20], [30], [40], [50]]) + np.zeros(10)
    rows[3:, 5:], rows[1:, 9] = np.nan, np.nan
    shared = fleet_median(rows, 3)
    assert (np.ptp(shared[:9]), np.isnan(shared[9])) == (0, True)


def test_healthy_stations_stay_quiet_and_sagging_batteries_are_flagged_early():
    rng = np.random.default_rng(5)
    hours, voltages, temperatures = healthy(rng, 6, 120)
    fleet = fleet_median(temperatures, 3)
    for volts, degrees in zip(voltages, temperatures, strict=True):
        assert not [
            *drift_alerts(hours, volts, VOLTS, every=96),
            *drift_alerts(hours, degrees, DEGREES, fleet, every=96),
        ]
    assert min(sagging_batteries(rng, 2)) >= 14


def test_too_few_readings_give_no_number():
    with pytest.raises(TooLittleData, match="12 readings, and has 5"):
        find_drift(HOURS[:5], voltage()[:5], VOLTS)
