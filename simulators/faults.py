"""What can go wrong at a simulated station, and how often it does by chance."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 365.25 * DAY

Kind = Literal[
    "link_cut",
    "power_cut",
    "restart",
    "hardware_failure",
    "swap",
    "expired_session",
    "slow_reply",
    "garbled_reply",
    "ageing_battery",
    "failing_fan",
    "bad_batch",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
STOPS_RECEIVER = ("power_cut", "restart", "hardware_failure", "swap")


@dataclass(frozen=True, slots=True)
class Fault:
    kind: Kind
    station: str
    start: float  # seconds since 1970
    duration: float = math.inf
    warning: float = 0.0  # power_cut: for how long the battery sags beforehand
    reported: bool = False  # hardware_failure: an MQTT station says "failed" instead of falling silent
    replaced: bool = False  # hardware_failure: another unit comes back, not the repaired one
    # ageing_battery: the time to sag to 10.5 V. failing_fan: to add 35 °C. bad_batch: a unit's mean life.
    pace: float = 60 * DAY

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"unknown fault '{self.kind}'; expected one of: {', '.join(KINDS)}")
        if not self.duration >= 0:
            raise ValueError("a fault cannot last less than no time")
        if not self.pace > 0:
            raise ValueError("a fault's pace must be longer than zero")

    @property
    def end(self) -> float:
        return self.start + self.duration

    @property
    def changes_unit(self) -> bool:
        return self.kind == "swap" or (self.kind == "hardware_failure" and self.replaced)


# kind: (times a year, median duration, spread of its logarithm). Plausible, not measured on a network.
_CHANCES: dict[Kind, tuple[float, float, float]] = {
    "link_cut": (6.0, 3 * HOUR, 1.6),
    "power_cut": (2.0, 4 * HOUR, 1.4),
    "restart": (3.0, 180.0, 0.7),
    "swap": (0.05, HOUR / 2, 0.4),
    "expired_session": (12.0, 0.0, 0.0),
    "slow_reply": (4.0, 600.0, 1.0),
    "garbled_reply": (4.0, 600.0, 1.0),
}
_WITH_BATTERY = 0.7
_REPAIR_DAYS = (2.0, 30.0)
_BAD_UNITS = 50  # at one station, after which even an endless batch is used up


def dn_life(rng: random.Random, mean: float, cv: float) -> float:
    """An inverse Gaussian draw, by the transformation of Michael, Schucany and Haas."""
    y = (cv * rng.gauss(0, 1)) ** 2
    x = 1 + y / 2 - math.sqrt(y + y * y / 4)
    return mean * (x if rng.random() <= 1 / (1 + x) else 1 / x)


def random_faults(
    rng: random.Random, station: str, start: float, end: float, mean_life_s: float, cv: float
) -> Iterator[Fault]:
    """One station's faults, one at a time. A unit ages only while it runs."""
    kinds, rates = list(_CHANCES), [chance[0] for chance in _CHANCES.values()]
    now, life_left = start, dn_life(rng, mean_life_s, cv)
    while True:
        calm = rng.expovariate(sum(rates) / YEAR)
        if calm >= life_left:
            repair = rng.uniform(*_REPAIR_DAYS) * DAY
            reported, replaced = rng.random() < 0.3, rng.random() < 0.5
            fault = Fault("hardware_failure", station, now + life_left, repair, 0.0, reported, replaced)
        else:
            (kind,) = rng.choices(kinds, rates)
            _, median, spread = _CHANCES[kind]
            sags = kind == "power_cut" and rng.random() < _WITH_BATTERY
            warning = min(calm, rng.uniform(6, 24) * HOUR) if sags else 0.0
            fault = Fault(kind, station, now + calm, median * rng.lognormvariate(0, spread), warning)
        if fault.start >= end:
            return
        yield fault
        life_left -= calm + (0 if fault.kind in STOPS_RECEIVER else fault.duration)
        if fault.kind in ("hardware_failure", "swap"):
            life_left = dn_life(rng, mean_life_s, cv)
        life_left, now = max(0.0, life_left), fault.end


def batch_failures(rng: random.Random, batch: Fault) -> Iterator[Fault]:
    """While a bad batch lasts, the station's unit and each one that replaces it fail early."""
    now = batch.start
    for _ in range(_BAD_UNITS):
        now += rng.expovariate(1 / batch.pace)
        if now >= batch.end:
            return
        yield (
            failure := Fault("hardware_failure", batch.station, now, rng.uniform(*_REPAIR_DAYS) * DAY, replaced=True)
        )
        now = failure.end


def random_link_cuts(rng: random.Random, station: str, start: float, end: float) -> Iterator[Fault]:
    """Link cuts that take no notice of the station's other faults."""
    rate, median, spread = _CHANCES["link_cut"]
    while (start := start + rng.expovariate(rate / YEAR)) < end:
        yield Fault("link_cut", station, start, median * rng.lognormvariate(0, spread))
