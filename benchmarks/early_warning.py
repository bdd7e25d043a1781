"""False alarms, detection and coverage of the early-warning methods, on seeded simulations.

python -m benchmarks.early_warning rate-change|drift|excursions|storage|flow [--seed 1]
"""

import argparse
import json
from collections import Counter

import numpy as np

from benchmarks.weather import DAY, healthy, red_noise
from estimator.warning import flow, rate_change
from estimator.warning.drift import find_drift
from estimator.warning.filling import find_filling
from estimator.warning.outlook import course_of, look_ahead
from estimator.warning.series import Limits, fleet_median

VOLTS, DEGREES = Limits(10.5, 28), Limits(-40, 65)
DRIFT_WINDOW, FIRST_LOOK = 90 * DAY, 12 * DAY
FLOWS = {1: [0.6], 2: [0.2, 1.0], 3: [1.2, -4.0, 4.5]}  # ω in shares of the record: steady, wearing, bathtub


def first_alarms(gaps):
    """For each fleet, the failure at which a watch that looks after every one first speaks."""
    counts = np.arange(5, gaps.shape[1] + 1)
    alarms = np.array([rate_change.rise_statistic(gaps[:, :n]) >= rate_change.alarm_level(n) for n in counts])
    return np.where(alarms.any(axis=0), counts[alarms.argmax(axis=0)], np.inf)


def jumping(rng, fleets, before, after, ratio):
    return rng.exponential(100, (fleets, before + after)) / np.repeat([1, ratio], [before, after])


def rate_jumps(rng, fleets=20_000, fits=1000):
    trial = rate_change._Splits(jumping(rng, 10 * fleets, 20, 20, 2), rate_change.Known(0.01, k=20)).ratio
    delays = first_alarms(jumping(rng, fleets, 20, 40, 3)) - 20
    found = [rate_change.find_change(gaps) for gaps in jumping(rng, fits, 20, 20, 3)]
    return {
        "trial_mean": trial.mean(),
        "trial_variance": trial.var(),
        "false_alarm_within_40": np.mean(first_alarms(jumping(rng, fleets, 40, 0, 1)) <= 40),
        "false_alarm_within_200": np.mean(first_alarms(jumping(rng, fleets // 10, 200, 0, 1)) <= 200),
        "tripling_median_delay": np.median(delays[delays > 0]),
        "ratio_interval_holds": np.mean([each.ratio_lower <= 3 <= each.ratio_upper for each in found]),
        "onset_range_holds": np.mean([each.k_range[0] <= 20 <= each.k_range[1] for each in found]),
        "median_unbiased_ratio": np.median([each.ratio_unbiased for each in found]),
    }


def drift_alerts(hours, values, limits, shared=None, start=FIRST_LOOK, every=6):
    """The hour of each new alert, looking as the daemon does."""
    firing = False
    for end in range(start, len(hours), every):
        seen = slice(max(0, end - DRIFT_WINDOW), end)
        drift = find_drift(hours[seen], values[seen], limits, None if shared is None else shared[seen], firing)
        was, firing = firing, drift.threatens(hours[end], firing)
        if firing and not was:
            yield end


def warning_days(hours, values, limits, onset, shared=None):
    """How long before the first reading beyond a limit the alert came."""
    crossed = int(np.argmax((values < limits.lower) | (values > limits.upper)))
    return (crossed - next(drift_alerts(hours[:crossed], values, limits, shared, onset), crossed)) / DAY


def sagging_batteries(rng, fleets):
    for _ in range(fleets):
        hours, voltages, _ = healthy(rng, 2, 160)
        sag = np.maximum(0, np.arange(len(hours)) / DAY - 90) / 60
        for voltage in voltages:
            yield warning_days(hours, voltage - (voltage.mean() - VOLTS.lower) * sag, VOLTS, 90 * DAY)


def drifts(rng, fleets=12, stations=6, days=165):
    false, fans = Counter(voltage=0, temperature=0), []
    for _ in range(fleets):
        hours, voltages, temperatures = healthy(rng, stations, days)
        shared = fleet_median(temperatures, 3)
        for voltage, temperature in zip(voltages, temperatures, strict=True):
            false["voltage"] += len(list(drift_alerts(hours, voltage, VOLTS)))
            false["temperature"] += len(list(drift_alerts(hours, temperature, DEGREES, shared)))
    for _ in range(50):
        hours, _, temperatures = healthy(rng, stations, 190)
        temperatures[0] += 35 * (np.maximum(0, np.arange(len(hours)) / DAY - 90) / 60) ** 2
        fans.append(warning_days(hours, temperatures[0], DEGREES, 90 * DAY, fleet_median(temperatures, 3)))
    months = fleets * stations * (days - FIRST_LOOK / DAY) / 30.44
    batteries = np.array(list(sagging_batteries(rng, 50)))
    return {
        "station_months": months,
        "false_alerts": dict(false),
        "false_alerts_per_100_months": 100 * false.total() / months,
        "battery_flagged_14_days_ahead": np.mean(batteries >= 14),
        "battery_median_days_ahead": np.median(batteries),
        "fan_flagged_14_days_ahead": np.mean(np.array(fans) >= 14),
        "fan_median_days_ahead": np.median(fans),
    }


def forecast_against_outcome(series, seasonal=False):
    """Each is (hours, values, upper limit), 90 days long: as in the daemon, 60 forecast the next 30."""
    said, came = [], []
    for hours, values, limit in series:
        cut = len(hours) * 2 // 3
        past, seen, limits = hours[:cut], values[:cut], Limits(upper=limit)
        course = course_of(None if seasonal else find_drift(past, seen, limits))
        said.append(look_ahead(past, seen, seen, limits, 30 * DAY, course).count)
        came.append(np.sum((values[cut:] > limit) & (values[cut - 1 : -1] <= limit)))
    said, came = np.array(said), np.array(came)
    return {
        "forecast": said.mean(),
        "observed": came.mean(),
        "ratio": said.sum() / came.sum(),
        "stations_within_25_percent": np.mean(np.abs(said - came) <= 0.25 * came),
    }


def gaussian(rng, runs, step=1.0, memory=6, trend=0.0):
    hours = np.arange(0, 90 * DAY, step)
    mean = 30 + 4 * np.sin(2 * np.pi * hours / DAY) + trend * hours / DAY
    return [(hours, mean + 2 * red_noise(rng, len(hours), memory / step), 36 + 60 * trend) for _ in range(runs)]


def excursion_counts(rng, runs=300):
    fleets = [healthy(rng, 2, 90) for _ in range(runs)]

    def near_limit(rows):
        return [(hours, row, np.quantile(row[30 * DAY : 60 * DAY], 0.95)) for hours, row in rows]

    cases = {
        "gaussian_hourly": gaussian(rng, runs),
        "gaussian_5_minutes": gaussian(rng, runs, step=1 / 12),
        "gaussian_warming": gaussian(rng, runs, trend=0.1),
        "weather_temperature": near_limit((hours, heat[0]) for hours, _, heat in fleets),
        "weather_mains_voltage": near_limit((hours, -volts[1]) for hours, volts, _ in fleets),
        "weather_solar_voltage": near_limit((hours, -volts[0]) for hours, volts, _ in fleets),
    }
    return {name: forecast_against_outcome(series, "temperature" in name) for name, series in cases.items()}


def disk(rng, days, pace, start=95.0, lowest=0.0, freed=0.0, jump=0.0):
    """Hourly free space. It loses `pace` a day and once a `jump`; at `lowest` it stays, or gains `freed`.

    Files come every hour or once a day, a fifth larger or smaller by the day, and half the disks report whole per cent.
    """
    losses = np.repeat(pace * rng.uniform(0.8, 1.2, days), DAY) / DAY
    if rng.random() < 0.5:
        losses *= DAY * (np.arange(len(losses)) % DAY == rng.integers(DAY))
    losses[rng.integers(len(losses))] += jump
    free, level = [], start
    for loss in losses:
        level -= loss
        level = level if level > lowest else max(0.0, level) + freed if freed else lowest
        free.append(level)
    return np.round(free, rng.choice([0, 2]))


def storage_alerts(free, start=7 * DAY, every=DAY):
    """The hour of each new alert."""
    hours, firing = np.arange(len(free), dtype=float), False
    for end in range(start, len(free), every):
        seen = slice(max(0, end - DRIFT_WINDOW), end)
        was, firing = firing, find_filling(hours[seen], free[seen]).threatens(end, firing)
        if firing and not was:
            yield end


def disks(rng, runs=60, days=150):
    between = rng.uniform
    healthy_disks = {
        "plateau": lambda low: disk(rng, days, between(0.2, 2), low, low),
        "small_sawtooth": lambda low: disk(rng, 2 * days, between(0.3, 2), low, low, between(2, 10))[days * DAY :],
        "emptied_in_time": lambda _: disk(rng, days, between(0.3, 1), 95, 45, 50),
        "one_large_file": lambda low: disk(rng, days, between(0, 0.02), low + 45, jump=between(10, 35)),
    }
    figures = {"disk_months_each": runs * (days - 7) / 30.44}
    for name, make in healthy_disks.items():
        alerts = [hour for _ in range(runs) for hour in storage_alerts(make(between(2, 15)))]
        figures[name] = {"false_alerts": len(alerts), "in_the_first_month": sum(hour < 30 * DAY for hour in alerts)}
    for name, paces in {"slow": (0.2, 0.5), "usual": (0.5, 1.5), "fast": (2, 5)}.items():
        ahead, repeats = [], 0
        for pace in between(*paces, runs):
            free = disk(rng, 120, pace, min(95, 90 * pace))
            alerts = list(storage_alerts(free))
            ahead.append((np.argmax(free <= 0) - alerts[0]) / DAY if alerts else 0)
            repeats += len(alerts[1:])
        figures[name] = {"least_days_ahead": min(ahead), "median_days_ahead": np.median(ahead), "repeats": repeats}
    return figures


def flow_trials(rng, rates, units, runs):
    """40 inspections over 10,000 h, and a forecast for 2,500 h more."""
    shares = np.arange(51) / 40
    survival = np.exp(-np.polynomial.Polynomial(rates).integ()(shares))
    right = band = count = 0
    for _ in range(runs):
        failed = rng.multinomial(units, np.append(-np.diff(survival), survival[-1]))
        fit = flow.fit_flow(flow.in_store(10_000 * shares[1:41], failed[:40], units))
        right += fit.terms == len(rates)
        band += fit.forecast[-1].lower <= survival[-1] <= fit.forecast[-1].upper
        count += fit.failures_lower <= failed[40:50].sum() <= fit.failures_upper
    return {"true_terms": right / runs, "band_holds": band / runs, "count_holds": count / runs}


def flows(rng, runs=300):
    return {
        f"N={units}, terms={terms}": flow_trials(rng, rates, units, runs)
        for units in (5000, 200)
        for terms, rates in FLOWS.items()
    }


BENCHMARKS = {
    "rate-change": rate_jumps,
    "drift": drifts,
    "excursions": excursion_counts,
    "storage": disks,
    "flow": flows,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", choices=BENCHMARKS)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print(json.dumps(BENCHMARKS[options.method](np.random.default_rng(options.seed)), indent=2, default=float))
