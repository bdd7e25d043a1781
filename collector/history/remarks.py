"""Config edits that look like a rename or a slip, each with the command that would mend the record."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from itertools import chain, islice
from shlex import quote

from collector.clock import DAY, spoken_time
from collector.history import corrected
from collector.history.watched import grouped
from collector.record import units
from collector.record.installation import UNKNOWN_MODEL, Installation, unit_name
from collector.record.models import may_be_one_model
from collector.record.plan import Plan
from collector.record.record import Record
from collector.record.station import Station

RECENT_S = 7 * DAY  # for so long after an edit that may well be meant
MOST = 50


def remarks(record: Record, plan: Plan) -> list[str]:
    """Return a sentence or two for each. `plan` is the config's own, which the record has been given."""
    found = list(islice(chain(_of_ids(record, plan), _of_stations(record)), MOST + 1))
    return (
        found if len(found) <= MOST else [*found[:MOST], "there are more such notes, which show as these are settled."]
    )


def _of_stations(record: Record) -> Iterator[str]:
    listed, since = [record.stations[name] for name in record.plan.stations], record.now() - RECENT_S
    heirs = {each.state.renames: each for each in listed}
    for station in record.stations.values():
        if station.id not in record.plan.stations and not station.retired:
            newcomers = (each for each in listed if each.state.known_since == station.state.unlisted_at)
            yield from _of_deletion(station, heirs.get(station.key), newcomers, since)
    for station in listed:
        yield from _of_block(station, since)


def _of_ids(record: Record, plan: Plan) -> Iterator[str]:
    for twins in grouped(record.stations.values(), lambda each: each.id.casefold()).values():
        *others, newest = sorted(twins, key=lambda each: each.state.last_alive or 0.0)
        for other in others:
            yield (
                f"{other.id} and {newest.id} differ only in case, but have records of their own from an earlier "
                f"release. `refwatch stations rename {quote(other.id)} {quote(newest.id)}` merges them."
            )
    serials = {
        name: unit_name(own.model, own.serial)
        for name, own in record.plan.stations.items()
        if own.serial and not own.retired
    }
    for unit, names in grouped(serials, serials.__getitem__).items():
        if len(names) > 1:
            yield f"{' and '.join(names[:10])} share {unit}, whose hours count once. Give each its own `serial`."
    for name, blocks in grouped(plan.stations, record.roster.name).items():
        if len(blocks) > 1:
            yield f"{' and '.join(blocks)} are one station, {name}. Give it one [[stations]] block."
        elif blocks[0].casefold() != name.casefold() and not plan.stations[blocks[0]].from_console:
            yield f"{blocks[0]} has been renamed {name}. Its block still works, but give it the new id."


def _of_deletion(station: Station, heir: Station | None, newcomers: Iterable[Station], since: float) -> Iterator[str]:
    state, name = station.state, quote(station.id)
    if station.watched and not heir:
        if (state.unlisted_at or 0.0) > since:
            yield (
                f"the block of {station.id} was deleted, but it still sends readings and so is still watched. "
                f"`refwatch stations retire {name}` ends that."
            )
        return
    text = f"{station.id} is on record but not in the config"
    text += "." if station.watched else ", so it is no longer watched."
    model = state.listed.model if state.listed else None
    alike = [each for each in newcomers if may_be_one_model(model, each.own_plan.model)]
    new = heir or (alike[0] if len(alike) == 1 else None)
    if heir and heir.own_plan.in_service_since is not None:
        text += f" {heir.id} looks like the same station, so the hours of its in_service_since are not counted again."
    yield (
        f"{text} If it was renamed, run `refwatch stations rename {name} {quote(new.id) if new else 'NEW'}`; if it is "
        f"gone, `refwatch stations retire {name}`; if it never existed, `refwatch stations forget {name}`."
    )


def _of_block(station: Station, since: float) -> Iterator[str]:
    if station.retired and not station.own_plan.retired:
        on = spoken_time(station.register.retirements(station.key)[-1][0])
        yield (
            f"{station.id} is in the config, but was retired on {on} and is not watched. "
            f"`refwatch stations resume {quote(station.id)}` ends that."
        )
    here, listed_serial = station.installations, units.listed_serial(station)
    swapped = listed_serial and here and listed_serial.upper() != (here[-1].serial or listed_serial).upper()
    recent = len(here) > 1 and here[-1].first_seen > since and (here[-1].continues or listed_serial)
    if not (station.relisted_as or swapped or recent):
        return
    stored = deepcopy(here)
    for each in stored:
        each.station = station.key
    shown = corrected.installations(station.register, stored)
    new = shown[-1] if recent else None
    if station.relisted_as or swapped:
        model, group = station.relisted_as or (shown[-1].model, shown[-1].named_group)
        serial = station.register.serial(model, listed_serial) if swapped else shown[-1].serial
        yield from _of_change(shown[-1], Installation(station.id, 0, 0.0, model, serial, group))
    elif new:
        yield from _of_change(shown[-2], new)


def _of_change(old: Installation, new: Installation) -> Iterator[str]:
    edit = f"refwatch units edit {quote(f'{old.station}/{old.number}')}"
    if old.serial and new.serial and old.serial.upper() != new.serial.upper():
        if may_be_one_model(old.model, new.model):
            yield (
                f"the serial at {old.station} changed from {old.serial} to {new.serial}, which counts as a swap. "
                f"If the old one was a slip, run `refwatch units same {quote(old.serial)} {quote(new.serial)}`."
            )
    elif not may_be_one_model(old.model, new.model):
        yield (
            f"the model at {old.station} changed from {old.model} to {new.model}, and the past stays with {old.model}. "
            f"If that was a slip, run `{edit} --model {quote(new.model or UNKNOWN_MODEL)}`."
        )
    elif old.group != new.group:
        yield (
            f"the group of {old.station} changed from {old.group} to {new.group}, and the past stays in {old.group}. "
            f"To move it too, run `{edit} --group {quote(new.group)}`."
        )
