"""How well a simulated station receives each signal on each day, and what its header says of its equipment.

The levels and the scatter of calm days follow two days of a real GR50. Seasons, rain, snow and the steps at a change
of equipment are plausible, not measured.
"""

import math
import random
from functools import lru_cache
from typing import NamedTuple

from simulators.faults import DAY, YEAR
from simulators.receiver import Receiver

LEVELS_DBHZ = {"G1C": 45.8, "G2W": 44.6, "E1C": 46.9, "E5Q": 46.8}
FADE_DB = 4.0  # what a fading antenna has lost after its `pace`
_DEEPEST_FADE_DB = 15.0
_BLOCK_DAYS = 1461  # weather is drawn for four years at a time, from one midsummer on
_MIDSUMMER = 196


class Equipment(NamedTuple):
    serial: str
    firmware: str
    antenna_serial: str


def equipment(receiver: Receiver, time: float) -> Equipment:
    updates = sum(f.kind == "firmware_update" and f.start <= time for f in receiver.faults)
    antennas = sum(f.kind == "fading_antenna" and f.end <= time for f in receiver.faults)
    serial = receiver.serial(time)
    return Equipment(serial, f"4.{50 + updates}/7.711", f"{serial[:6]}{antennas:02d}")


def fade_db(receiver: Receiver, time: float) -> float:
    """Return what a fading antenna has lost in the lower band. Some fade evenly, and others ever faster."""
    fault = receiver.state(time).faults.get("fading_antenna")
    if fault is None:
        return 0.0
    power = random.Random(f"{receiver.seed}/{receiver.station}/fade").uniform(1, 2)
    return min(_DEEPEST_FADE_DB, FADE_DB * math.pow((time - fault.start) / fault.pace, power))


def cn0_dbhz(receiver: Receiver, time: float) -> dict[str, float]:
    """Return each signal's mean C/N0 on the day of `time`."""
    site, (block, day) = f"{receiver.seed}/{receiver.station}", divmod(int(time // DAY) - _MIDSUMMER, _BLOCK_DAYS)
    serial, firmware, antenna = equipment(receiver, time)
    weather, fade = _weather(site, block)[day], fade_db(receiver, time)
    scatter = random.Random(f"{site}/{block}/{day}")
    return {
        signal: level
        + _offset(f"{site}/{signal}", 1.5)
        + _offset(f"{serial}/{signal}", 1.0)
        + _offset(f"{antenna}/{signal}", 1.0)
        + _offset(f"{receiver.model}/{firmware}/{signal}", 0.7)
        + (_satellite_power(receiver.seed, block)[day] if signal == "G2W" else 0.0)
        + weather
        - (fade / 2 if signal[1] == "1" else fade)
        + scatter.gauss(0, 0.1)
        for signal, level in LEVELS_DBHZ.items()
    }


@lru_cache(maxsize=4096)
def _offset(cause: str, spread: float) -> float:
    return random.Random(cause).gauss(0, spread)


@lru_cache(maxsize=256)
def _weather(site: str, block: int) -> list[float]:
    """Return each day's change in dB: a warm amplifier is noisier, rain wets the radome, and snow lies on it."""
    climate, rng = random.Random(f"{site}/climate"), random.Random(f"{site}/weather/{block}")
    swing, lag, snowy = climate.uniform(0.2, 0.7), climate.uniform(-15, 15), climate.random() < 1 / 3
    changes, wander, snow_db, snow_days = [], 0.0, 0.0, 0.0
    for day in range(_BLOCK_DAYS):
        summer = math.cos(2 * math.pi * (day - lag) * DAY / YEAR)
        wander = 0.8 * wander + rng.gauss(0, 0.09)
        rain = rng.expovariate(1 / 0.25) if rng.random() < 0.2 else 0.0
        if snowy and summer < -0.5 and snow_days <= 0 and rng.random() < 0.04:
            snow_db, snow_days = rng.uniform(1, 6), 3 * rng.lognormvariate(0, 0.8)
        snow = snow_db * rng.uniform(0.7, 1) if snow_days > 0 else 0.0
        changes.append(wander - swing * summer - rain - snow)
        snow_days -= 1
    return changes


@lru_cache(maxsize=16)
def _satellite_power(seed: int, block: int) -> list[float]:
    """Return each day's change in dB of GPS P(Y), whose power is raised about twice a year, for days or for months."""
    rng, changes = random.Random(f"{seed}/satellites/{block}"), list[float]()
    while len(changes) < _BLOCK_DAYS:
        changes += [0.0] * round(rng.expovariate(1 / 150))
        changes += [rng.uniform(1, 4)] * math.ceil(15 * rng.lognormvariate(0, 1.2))
    return changes
