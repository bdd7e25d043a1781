"""Which unit is at a station, from what its sources and the operator say."""

from dataclasses import replace

from collector.reading import Reading
from collector.record.changes import Changes
from collector.record.installation import Installation, is_one_serial
from collector.record.models import is_one_model, may_be_one_model, spelling_in
from collector.record.station import Sighting, Station

_CONFIG = "config"


def respelt(station: Station, reading: Reading) -> Reading:
    """Return the reading with the present unit's serial, if its own is another spelling of that."""
    present = station.installations[-1].serial if station.installations else None
    if reading.serial in (None, present) or not is_one_serial(reading.serial, present):
        return reading
    return replace(reading, serial=present)


def note_serial(station: Station, source: str, reading: Reading, time: float) -> float | None:
    """Note the serial. If it shows another unit, return when the old one was last identified.

    Only a source that changes its own story shows a swap, so two that disagree never flap.
    """
    serials = station.state.serials
    serial = reading.serial
    if serial is None:
        if has_serial_source(station) or station.own_plan.serial is None:
            return None
        source, serial = _CONFIG, station.own_plan.serial
    before = serials.get(source)
    serials[source] = Sighting(time, serial)
    current = station.installations[-1].serial if station.installations else None
    if before is None or current is None or serial.upper() in (before.serial.upper(), current.upper()):
        return None
    return None if station.is_alias(serial) else before.time


def listed_serial(station: Station) -> str | None:
    """Return the config's serial, unless a source gives one."""
    return None if has_serial_source(station) else station.own_plan.serial


def has_serial_source(station: Station) -> bool:
    return bool(station.state.serials.keys() - {_CONFIG})


def describe_by_header(station: Station, header: Reading, changes: Changes, *, swapped: bool = False) -> bool:
    """Copy a file's model and serial to the present unit where it has none, or the serial of one just `swapped` in."""
    unit = station.installations[-1]
    before = replace(unit)
    if header.serial and (swapped or unit.serial is None):
        unit.serial, unit.serial_from_header = header.serial, True
    unit.model = unit.model or (header.model and (spelling_in(station.plan.models, header.model) or header.model))
    if unit != before:
        changes.installations[station.id, unit.number] = unit
    return unit != before


def install(station: Station, reading: Reading, time: float, changes: Changes) -> None:
    """Add an installation at `time`, of the unit that this reading describes."""
    plan, old = station.own_plan, station.installations[-1] if station.installations else None
    new = Installation(station.id, len(station.installations) + 1, time, plan.model, None, plan.group)
    if old and station.id not in station.plan.stations:
        new.model, new.named_group = None, old.named_group
    if old and reading.model and not _is_another_model(plan.model, old):
        # The config may still describe the old unit; what a receiver newly calls itself is surer.
        as_before = old.reported_model and is_one_model(reading.model, old.reported_model)
        new.model = old.model if as_before else None
    _add(station, new, changes)
    describe(station, reading, time, changes)
    apply_plan(station, changes)


def relist(station: Station, time: float, changes: Changes) -> None:
    """Go on from `time` under the model and group that the config now gives. The time before keeps its own."""
    old = station.installations[-1]
    model, group = station.relisted_as or (old.model, old.named_group)
    new = Installation(station.id, old.number + 1, time, model, old.serial, group, continues=True)
    new.reported_model, new.serial_from_header = old.reported_model, old.serial_from_header
    _add(station, new, changes)


def _add(station: Station, installation: Installation, changes: Changes) -> None:
    installation.listed_model, station.relisted_as = station.own_plan.model, None
    station.installations.append(installation)
    changes.installations[station.id, installation.number] = installation


def _is_another_model(listed: str | None, unit: Installation) -> bool:
    """Whether the config names a model that is not the unit's, and that it did not name when the unit came."""
    return not may_be_one_model(listed, unit.model) and not (
        unit.listed_model and may_be_one_model(listed, unit.listed_model)
    )


def describe(station: Station, reading: Reading, time: float, changes: Changes) -> bool:
    """Copy the reading's serial, model and age to the present unit, where it has none yet. Return whether any was."""
    unit = station.installations[-1]
    changed = False
    if reading.serial and reading.serial != unit.serial and has_serial_source(station):
        told_by_operator = station.state.serials.pop(_CONFIG, None) is not None
        if unit.serial is None or told_by_operator or unit.serial_from_header:
            unit.serial, unit.serial_from_header, changed = reading.serial, False, True
    if reading.model and unit.reported_model is None:
        unit.reported_model, changed = reading.model, True
        unit.model = unit.model or spelling_in(station.plan.models, reading.model) or reading.model
    if reading.uptime_s is not None and unit.entry_age_s is None:
        unit.entry_age_s, changed = max(0.0, reading.uptime_s - (time - unit.first_seen)), True
    if changed:
        changes.installations[station.id, unit.number] = unit
    return changed


def apply_plan(station: Station, changes: Changes) -> None:
    """Fill in from the config what is unknown of the present unit, and note a model or group that differs."""
    station.relisted_as = None
    if not station.installations or station.id not in station.plan.stations:
        return
    plan, unit = station.own_plan, station.installations[-1]
    before = replace(unit)
    if not station.state.followed and unit.number > 1 and may_be_one_model(unit.model, unit.reported_model or ""):
        unit.listed_model = plan.model  # a spare that named its own model, under format 1
    unit.model = unit.model or plan.model
    if (serial := listed_serial(station)) and (unit.serial is None or (unit.serial_from_header and unit.number == 1)):
        unit.serial, unit.serial_from_header = serial, False
    model = plan.model if _is_another_model(plan.model, unit) else unit.model
    if model != unit.model or (plan.group or model) != (unit.named_group or model):
        station.relisted_as = model, plan.group
    if unit != before:
        changes.installations[station.id, unit.number] = unit
    date_first_unit(station, plan.in_service_since, changes)


def date_first_unit(station: Station, since: float | None, changes: Changes) -> None:
    """Give the station's first unit the config's `in_service_since`, unless that is the date of a later unit."""
    if not station.installations:
        return
    first, *later = station.installations
    if since is not None and since >= first.first_seen:
        since = None if all(each.continues for each in later) else first.in_service_since
    if (first.in_service_since, first.doubles) != (since, station.state.renames):
        first.in_service_since, first.doubles = since, station.state.renames
        changes.installations[station.id, first.number] = first
