"""Whether a station was low on power when it fell silent."""

from statistics import median
from typing import Any

from collector.clock import DAY, HOUR
from collector.reading import Reading
from collector.record import latest
from collector.record.outage import Cause, Outage
from collector.record.station import Station

# A receiver stops at its lower limit, so its last reading is usually a little above it.
_LOW_VOLTAGE_MARGIN = 1.05
_LONGEST_BACKUP_S = 7 * DAY  # a battery that lasts longer is being charged
_SLOWEST_RHYTHM_S = HOUR
_NIGHTS = 3
_LOW_FOR_BEDTIME = 0.97  # of the usual voltage: 0.4 V at 12 V
_USUAL_NIGHTS = 7


def note_supply(station: Station, source: str, on_battery: bool, time: float) -> None:
    """Keep since when the station has been on battery, and whether it has any other supply."""
    state, known = station.state, station.state.latest.get(source)
    if not on_battery:
        state.battery_since, state.mains = None, "stated"
        return
    # Some senders mention the battery only while they run on it.
    if state.mains != "stated" and known and station.installations and not _fresh(station, "on_battery", known.time):
        state.battery_since = None
        if time - station.installations[0].first_seen > station.rules.down_after:
            state.mains = "implied"
    if state.battery_since is None:
        state.battery_since = time


def was_low(station: Station, time: float) -> bool:
    """Whether the values that were still fresh at this time show low power."""
    last, heard_at = station.outages[-1] if station.outages else None, station.state.heard_at or time
    # A clock that resumes where it stopped puts the first message after a flat battery at the start of the silence.
    if last and last.evidence.low_power and time - last.start <= station.rules.down_after < heard_at - time:
        return True
    volts = _fresh(station, "voltage_v", time)
    reading = Reading(station.id, voltage_v=volts, on_battery=_fresh(station, "on_battery", time))
    return is_low(station, reading, time) or (volts is not None and _is_low_for_bedtime(station, volts, time))


def note_bedtime(station: Station, time: float) -> None:
    """Keep the voltage with which the station fell silent at this time, if that was by plan."""
    if station.stops_by_plan(time) and (volts := _fresh(station, "voltage_v", time)) is not None:
        station.state.bedtimes = [*station.state.bedtimes, (time, volts)][-_USUAL_NIGHTS:]


def stops_nightly(station: Station, outage: Outage) -> bool:
    """Whether the station lost its power for under a day on two of the three days before this outage or after it."""
    cuts = [o.start for o in station.outages if o.cause is Cause.POWER and o.end is not None and o.end - o.start < DAY]
    before = {(outage.start - start) // DAY for start in cuts}
    after = set() if outage.end is None else {(start - outage.end) // DAY for start in cuts}
    return sum(0 <= day < _NIGHTS for day in (*before, *after)) >= _NIGHTS - 1


def failures_explained(station: Station, cut: Outage) -> list[Outage]:
    """Return the inferred failures just before this outage, if it shows that the site had begun to run flat."""
    if cut.cause is not Cause.POWER:
        return []
    recent = (o for o in station.outages if o.end is not None and 0 <= cut.start - o.end < _NIGHTS * DAY)
    return [outage for outage in recent if outage.is_mere_silence and stops_nightly(station, outage)]


def is_low(station: Station, reading: Reading, time: float) -> bool:
    """Whether this reading shows a low voltage, or a battery at a site that does not always run on one."""
    state, limit = station.state, station.limits.get("voltage_v")
    if limit and reading.voltage_v is not None and reading.voltage_v < limit[0] * _LOW_VOLTAGE_MARGIN:
        return True
    if not reading.on_battery:
        return False
    lasted = 0.0 if state.battery_since is None else time - state.battery_since
    if state.mains:
        return lasted <= _LONGEST_BACKUP_S
    return reading.voltage_v is None and lasted <= DAY


def _is_low_for_bedtime(station: Station, volts: float, time: float) -> bool:
    """Whether the station goes off by plan with less in its battery than usual. It may run flat before it wakes."""
    usual = [voltage for bedtime, voltage in station.state.bedtimes if time - bedtime < (_USUAL_NIGHTS + 1) * DAY]
    return len(usual) >= _NIGHTS and volts < _LOW_FOR_BEDTIME * median(usual) and station.stops_by_plan(time)


def _fresh(station: Station, name: str, time: float) -> Any:
    """Return the station's value, or None if by this time its next mention was overdue."""
    down_after = station.rules.down_after
    source = latest.best(station.sources, name, down_after)
    if source is None:
        return None
    age = source.age(name)
    # A sender that says when the mains is back need say only once that it has gone.
    stands = name == "on_battery" and station.state.mains == "stated" and source.time >= time - down_after
    if stands or time - age.time <= down_after + min(age.every, _SLOWEST_RHYTHM_S):
        return getattr(source.reading, name)
    return None
