"""Hourly telemetry of healthy stations under a shared climate. The figures are plausible, not measured on a network."""

import numpy as np
from scipy.signal import lfilter

DAY, YEAR = 24, 8766


def red_noise(rng, shape, memory):
    """Of unit spread, with the correlation exp(−τ/memory) along the last axis."""
    carried = np.exp(-1 / memory)
    fresh = rng.standard_normal(shape)
    fresh[..., 1:] *= np.sqrt(1 - carried**2)
    return lfilter([1], [1, -carried], fresh)


def healthy(rng, stations, days):
    """Times in hours, and voltages and temperatures with a row for each station. Every other one runs on the sun."""
    hours = rng.integers(365) * DAY + np.arange(days * DAY, dtype=float)
    shape = stations, len(hours)
    summer, noon = -np.cos(2 * np.pi * hours / YEAR), -np.cos(2 * np.pi * hours / DAY)

    def each(low, high):
        return rng.uniform(low, high, (stations, 1))

    cloud = 0.8 * red_noise(rng, len(hours), 2 * DAY) + 0.6 * red_noise(rng, shape, DAY)
    sun = np.maximum(0, noon + 0.35 * summer) / (1 + np.exp(1.5 * cloud - 0.5))
    charge = lfilter([1 / 72], [1, 1 / 72 - 1], sun - 0.2)  # the battery remembers three days of sun
    solar = each(12.4, 12.9) + 1.3 * np.minimum(sun, 1) + 1.2 * charge
    mains = each(13.2, 13.8) - 0.1 * summer - 0.05 * noon
    voltage = np.where(np.arange(stations)[:, None] % 2, mains, solar) + 0.05 * red_noise(rng, shape, 6)
    temperature = each(22, 36) + each(7, 12) * summer + each(2, 6) * noon + 4 * sun
    temperature += 3 * red_noise(rng, len(hours), 3 * DAY) + 1.5 * red_noise(rng, shape, 2 * DAY)
    temperature += 0.5 * red_noise(rng, shape, 2)
    return hours, voltage.round(2), temperature.round(1)
