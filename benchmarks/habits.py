"""The habits of real senders, dealt at random to a simulated fleet. The rates are plausible, not measured."""

import math
import random

from simulators import Fault
from simulators.faults import DAY, HOUR, YEAR

SHARE = 0.4  # of the stations, for each habit
WEEK_ROLLOVER = 1024 * 7 * DAY
_WILLS = ("offline", "Offline", "0", "lost", "Connection closed", '{"state": "offline"}', '{"alive": false}')
_PLACEHOLDERS = ("0000000000", "0", "", "unknown", "N/A", "FFFFFFFF")


def _between(rng, low, high):
    """As likely in each order of magnitude."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _episodes(rng, start, end, a_year, shortest, longest):
    while (start := start + rng.expovariate(a_year / YEAR)) < end:
        yield start, (duration := min(_between(rng, shortest, longest), end - start))
        start += duration


def wrong_clock(rng, station, start, end):
    """Twice a year, for up to two months: minutes out, in another time zone, days out, or 1,024 weeks old."""
    for at, duration in _episodes(rng, start, end, 2, HOUR, 60 * DAY):
        drifted, zone, days = _between(rng, 60, HOUR), rng.randint(1, 12) * HOUR, _between(rng, DAY, 30 * DAY)
        offset = rng.choice((drifted, -drifted, zone, -zone, days, -days, -WEEK_ROLLOVER))
        yield Fault("wrong_clock", station, at, duration, offset=offset)


def stepping_clock(rng, station, start, end):
    """Local time with no zone, and so with summer time; or two time sources that disagree."""
    if rng.random() < 0.7:
        zone = rng.choice((-5, 0, 2)) * HOUR
        yield Fault("wrong_clock", station, start, offset=zone)
        yield Fault("stepping_clock", station, start + 87 * DAY, offset=HOUR, every=YEAR / 2)
    else:
        offset = rng.choice((-1, 1)) * _between(rng, 18, HOUR)
        yield Fault("stepping_clock", station, start, offset=offset, every=_between(rng, DAY, 10 * DAY))


def unset_clock(rng, station, start, end):
    yield Fault("unset_clock", station, start, lag=_between(rng, 45, 2 * HOUR), resumes=rng.random() < 0.5)


def last_will(rng, station, start, end):
    yield Fault("last_will", station, start, lag=1.5 * _between(rng, 60, HOUR), text=rng.choice(_WILLS))


def split_messages(rng, station, start, end):
    yield Fault("split_messages", station, start)


def coarse_counter(rng, station, start, end):
    yield Fault("coarse_counter", station, start, resolution=rng.choice((HOUR, HOUR, DAY)))


def placeholder_serial(rng, station, start, end):
    """For good at a quarter of them, and otherwise now and then."""
    text = rng.choice(_PLACEHOLDERS)
    spans = [(start, math.inf)] if rng.random() < 0.25 else _episodes(rng, start, end, 4, 600, 10 * DAY)
    return [Fault("placeholder_serial", station, at, duration, text=text) for at, duration in spans]


def lingering_relay(rng, station, start, end):
    yield Fault("lingering_relay", station, start)


def solar_nights(rng, station, start, end):
    """A timer turns it off each night, or its battery runs flat on winter nights, or it always lasts."""
    dusk, night = start + rng.uniform(20, 24) * HOUR, rng.uniform(4, 10) * HOUR
    power = rng.choice(("timer", "small battery", "large battery"))
    if power == "timer":
        yield Fault("solar_nights", station, dusk, night=night)
        return
    for year in range(math.ceil((end - start) / YEAR)):
        winter = rng.randint(20, 60) * DAY if power == "small battery" else 0
        new_year = dusk + year * 365 * DAY
        yield Fault("solar_nights", station, new_year, winter, night=night, warning=5 * HOUR)
        yield Fault("solar_nights", station, new_year + winter, 365 * DAY - winter, night=0)


def storms(rng, stations, start, end):
    """Twice a year, over a tenth of the fleet or all of it. Each receiver in its way dies one time in 30."""
    for at, duration in _episodes(rng, start, end, 2, HOUR, 3 * DAY):
        reach = math.ceil(rng.uniform(0.1, 1) * len(stations))
        kills = sum(rng.random() < 1 / 30 for _ in range(reach))
        spread = _between(rng, 60, 3 * HOUR)
        yield Fault("storm", rng.choice(stations), at, duration, reach=reach, kills=kills, spread=spread)


_OF_STATIONS = {
    draw.__name__: draw
    for draw in (
        *(wrong_clock, stepping_clock, unset_clock, last_will, split_messages),
        *(coarse_counter, placeholder_serial, lingering_relay, solar_nights),
    )
}
HABITS = (*_OF_STATIONS, "storm")


def deal(fleet, habit, end):
    """Give the fleet a habit. The draw is the same whether or not it has the others."""
    rng, start = random.Random(f"{fleet.seed}/{habit}"), fleet.commissioned
    if habit == "storm":
        for storm in storms(rng, list(fleet.receivers), start, end):
            fleet.add(storm)
        return
    for via in sorted({receiver.via for receiver in fleet.receivers.values()}):
        alike = [receiver for receiver in fleet.receivers.values() if receiver.via == via]
        for receiver in rng.sample(alike, math.ceil(SHARE * len(alike))):
            receiver.add(*_OF_STATIONS[habit](rng, receiver.station, start, end))
