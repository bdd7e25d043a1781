"""What can go wrong at a simulated station, and how often it does by chance."""

import math
import random
from collections.abc import Iterator, Sequence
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
    "upload_stall",
    "firmware_update",
    "fading_antenna",
    "ageing_battery",
    "failing_fan",
    "bad_batch",
    "wrong_clock",
    "stepping_clock",
    "unset_clock",
    "last_will",
    "split_messages",
    "coarse_counter",
    "placeholder_serial",
    "lingering_relay",
    "solar_nights",
    "storm",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
STOPS_RECEIVER = ("power_cut", "restart", "hardware_failure", "swap")
_LARGEST_OFFSET = 100 * YEAR
_SHORTEST_PERIOD = 0.001
_LONGEST_SERIAL = 31  # what RTCM 1033 allows


@dataclass(frozen=True, slots=True)
class Fault:
    kind: Kind
    station: str
    start: float  # seconds since 1970
    duration: float = math.inf
    warning: float = 0.0  # power_cut, solar_nights: for how long the battery sags beforehand
    reported: bool = False  # hardware_failure: an MQTT station says "failed" instead of falling silent
    replaced: bool = False  # hardware_failure: another unit comes back, not the repaired one
    # ageing_battery: the time to sag to 10.5 V. failing_fan: to add 35 °C. bad_batch: a unit's mean life.
    # fading_antenna: to lose 4 dB.
    pace: float = 60 * DAY
    offset: float = -HOUR  # wrong_clock, stepping_clock: what the clock shows, less the true time
    every: float = DAY  # stepping_clock: the time between steps. solar_nights: from one night to the next.
    lag: float = 90.0  # unset_clock: from a boot until NTP sets it. last_will: until the broker gives up.
    resumes: bool = False  # unset_clock: it starts from when the power went, not from 1970
    text: str | None = None  # last_will, placeholder_serial: what is sent
    resolution: float = HOUR  # coarse_counter
    night: float = 8 * HOUR  # solar_nights: for how long the station is off
    reach: int | None = None  # storm: how many stations it hits, from this one on. None: all.
    kills: int = 0  # storm: how many of those receivers it destroys
    spread: float = 0.0  # storm: the time that it takes to reach them all, and to leave them

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"unknown fault '{self.kind}'; expected one of: {', '.join(KINDS)}")
        if not self.duration >= 0:
            raise ValueError("a fault cannot last less than no time")
        if not self.pace > 0:
            raise ValueError("a fault's pace must be longer than zero")
        if not abs(self.offset) <= _LARGEST_OFFSET:
            raise ValueError("offset must be within 100 years")
        for name in ("lag", "night", "spread", "kills"):
            if not 0 <= getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be zero or more")
        if not 0 < self.resolution < math.inf:
            raise ValueError("resolution must be longer than zero")
        if self.kind in ("stepping_clock", "solar_nights") and not _SHORTEST_PERIOD <= self.every < math.inf:
            raise ValueError("every must be at least 1 ms of real time")
        if self.kind == "solar_nights" and self.night + self.warning >= self.every:
            raise ValueError("night and warning together must be shorter than every")
        if self.kind == "placeholder_serial" and len((self.text or "").encode()) > _LONGEST_SERIAL:
            raise ValueError(f"a serial's text is at most {_LONGEST_SERIAL} bytes")
        if self.reach is not None and self.reach < max(1, self.kills):
            raise ValueError("reach must be at least 1, and no less than kills")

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


def nights(solar: Fault, since: float, until: float) -> Iterator[Fault]:
    """The power cuts of a solar site between two times. The first night falls as the fault starts."""
    number = max(0, math.floor((since - solar.start) / solar.every))
    while solar.night and (dusk := solar.start + number * solar.every) < min(until, solar.end):
        yield Fault("power_cut", solar.station, dusk, min(solar.night, solar.end - dusk), solar.warning)
        number += 1


def storm_damage(rng: random.Random, storm: Fault, stations: Sequence[str]) -> Iterator[Fault]:
    """The first receivers in its way die, and are replaced after it. The rest lose their power or their link."""
    if storm.station not in stations:
        raise ValueError(f"there is no simulated station '{storm.station}'")
    first = stations.index(storm.station)
    for number, station in enumerate([*stations[first:], *stations[:first]][: storm.reach]):
        start, repair = storm.start + rng.uniform(0, storm.spread), rng.uniform(*_REPAIR_DAYS) * DAY
        kind: Kind = rng.choice(("power_cut", "link_cut"))
        if number < storm.kills:
            yield Fault("hardware_failure", station, start, storm.duration + repair, replaced=True)
        else:
            yield Fault(kind, station, start, storm.duration)


def random_link_cuts(rng: random.Random, station: str, start: float, end: float) -> Iterator[Fault]:
    """Link cuts that take no notice of the station's other faults."""
    rate, median, spread = _CHANCES["link_cut"]
    while (start := start + rng.expovariate(rate / YEAR)) < end:
        yield Fault("link_cut", station, start, median * rng.lognormvariate(0, spread))
