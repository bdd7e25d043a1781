"""Which unit is at a station, from what its sources and the operator say."""

from dataclasses import replace

from collector.reading import Reading
from collector.record.changes import Changes
from collector.record.installation import Installation
from collector.record.station import Sighting, Station

_CONFIG = "config"


def note_serial(station: Station, source: str, reading: Reading, time: float) -> float | None:
    """Note the serial. If it shows another unit, return when the old one was last identified.

    Only a source that changes its own story shows a swap, so two that disagree never flap.
    """
    serials = station.state.serials
    serial = reading.serial
    if serial is None:
        if serials.keys() - {_CONFIG} or station.own_plan.serial is None:
            return None
        source, serial = _CONFIG, station.own_plan.serial
    before = serials.get(source)
    serials[source] = Sighting(time, serial)
    current = station.installations[-1].serial if station.installations else None
    if before is None or current is None or serial.upper() in (before.serial.upper(), current.upper()):
        return None
    return before.time


def install(station: Station, reading: Reading, time: float, changes: Changes) -> None:
    """Add an installation at `time`, of the unit that this reading describes."""
    installation = Installation(station.id, len(station.installations) + 1, time)
    if station.installations and reading.model:
        # The config may still describe the old unit; what a receiver newly calls itself is surer.
        old = station.installations[-1]
        installation.model = old.model if reading.model == old.reported_model else reading.model
    station.installations.append(installation)
    changes.installations[station.id, installation.number] = installation
    describe(station, reading, time, changes)
    apply_plan(station, changes)


def describe(station: Station, reading: Reading, time: float, changes: Changes) -> bool:
    """Copy the reading's serial, model and age to the present unit, where it has none yet. Return whether any was."""
    unit = station.installations[-1]
    changed = False
    if reading.serial and reading.serial != unit.serial and station.state.serials.keys() - {_CONFIG}:
        told_by_operator = station.state.serials.pop(_CONFIG, None) is not None
        if unit.serial is None or told_by_operator:
            unit.serial, changed = reading.serial, True
    if reading.model and unit.reported_model is None:
        unit.reported_model, unit.model, changed = reading.model, unit.model or reading.model, True
    if reading.uptime_s is not None and unit.entry_age_s is None:
        unit.entry_age_s, changed = max(0.0, reading.uptime_s - (time - unit.first_seen)), True
    if changed:
        changes.installations[station.id, unit.number] = unit
    return changed


def apply_plan(station: Station, changes: Changes) -> None:
    """Apply the config's model, serial and in-service date to the present unit, and its group to every unit."""
    if not station.installations or station.id not in station.plan.stations:
        return
    plan, unit = station.own_plan, station.installations[-1]
    before = replace(unit)
    earlier = station.installations[-2] if len(station.installations) > 1 else None
    another_model = (
        earlier and earlier.model == plan.model and unit.reported_model not in (None, earlier.reported_model)
    )
    if plan.model and not (another_model and unit.model):
        unit.model = plan.model
    if unit.serial is None and not station.state.serials.keys() - {_CONFIG}:
        unit.serial = plan.serial
    since = plan.in_service_since
    # Once a unit has been replaced here, the record itself covers the time before the present one.
    if earlier is None and (since is None or since < unit.first_seen):
        unit.in_service_since = since
    if unit != before:
        changes.installations[station.id, unit.number] = unit
    for each in station.installations:
        if each.named_group != plan.group:
            each.named_group = plan.group
            changes.installations[station.id, each.number] = each
