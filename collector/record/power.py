"""Whether a station was low on power when it fell silent."""

from typing import Any

from collector.clock import DAY, HOUR
from collector.reading import Reading
from collector.record import latest
from collector.record.station import Station

# A receiver stops at its lower limit, so its last reading is usually a little above it.
_LOW_VOLTAGE_MARGIN = 1.05
_LONGEST_BACKUP_S = 7 * DAY  # a battery that lasts longer is being charged
_SLOWEST_RHYTHM_S = HOUR


def note_supply(station: Station, source: str, on_battery: bool, time: float) -> None:
    """Keep since when the station has been on battery, and whether it has any other supply."""
    state = station.state
    if not on_battery:
        state.battery_since, state.had_mains = None, True
    elif state.battery_since is None:
        state.battery_since = time
        # Some senders mention the battery only while they run on it.
        known = state.latest.get(source)
        if known and not known.reading.on_battery and station.installations:
            state.had_mains |= time - station.installations[0].first_seen > station.rules.down_after


def was_low(station: Station, time: float) -> bool:
    """Whether the values that were still fresh at this time show low power."""
    sources, down_after = station.sources, station.rules.down_after
    fresh: dict[str, Any] = {}
    for name in ("voltage_v", "on_battery"):
        if source := latest.best(sources, name, down_after):
            age = source.age(name)
            if time - age.time <= down_after + min(age.every, _SLOWEST_RHYTHM_S):
                fresh[name] = getattr(source.reading, name)
    return is_low(station, Reading(station.id, **fresh), time)


def is_low(station: Station, reading: Reading, time: float) -> bool:
    """Whether this reading shows a low voltage, or a battery at a site that does not always run on one."""
    state, limit = station.state, station.limits.get("voltage_v")
    if limit and reading.voltage_v is not None and reading.voltage_v < limit[0] * _LOW_VOLTAGE_MARGIN:
        return True
    if not reading.on_battery:
        return False
    lasted = 0.0 if state.battery_since is None else time - state.battery_since
    if state.had_mains:
        return lasted <= _LONGEST_BACKUP_S
    return reading.voltage_v is None and lasted <= DAY
