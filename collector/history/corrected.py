"""Stored rows as the register says to read them: under today's ids, models and serials.

Each function takes rows fresh from storage, whose `station` is a key, and changes them in place.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from collector.history.rows import Rows
from collector.intervals import difference
from collector.record.installation import Installation, Stint
from collector.record.models import Speller, may_be_one_model
from collector.record.outage import Cause, Outage
from collector.record.register import Edit, Register


def installations(register: Register, stored: Iterable[Installation]) -> list[Installation]:
    """Return the installations in order of number. It needs all of a station's at once."""
    records: dict[str, dict[str, list[Installation]]] = defaultdict(lambda: defaultdict(list))
    spell = Speller()
    edits: dict[str, Edit] = {}  # of each record's installation before this one
    raw: dict[str, Installation] = {}
    for each in stored:
        key = each.station
        if (name := register.name_of(key)) is None:
            continue
        each.model = spell(each.model)
        if register.entries:
            edit = register.edits.get((key, each.number), Edit())
            edits[key] = _inherited(edits[key], raw[key], each).then(edit) if each.continues else edit
            raw[key] = replace(each)
            _correct(register, each, name, edits[key])
        records[name][key].append(each)
    found = []
    for here in records.values():
        ordered = [here[key] for key in sorted(here, key=register.rank)]
        for record in ordered:
            _withhold_doubled_hours(register, record[0])
        if len(ordered) > 1:
            _keep_one_in_service_date(ordered)
        _join_units(ordered)
        found += [each for record in ordered for each in record]
    for each in found:
        each.model = spell(each.model)
    return sorted(found, key=lambda each: each.number)


def _inherited(edit: Edit, earlier: Installation, later: Installation) -> Edit:
    """Return the part of an edit that holds too for the installation that a config edit split off."""
    same_model = earlier.model == later.model
    same_group = earlier.named_group == later.named_group
    return Edit(edit.model if same_model else None, edit.serial, edit.group if same_group else None)


def _correct(register: Register, each: Installation, name: str, edit: Edit) -> None:
    key = each.station
    each.model, each.named_group = edit.model or each.model, edit.group or each.named_group
    each.serial = register.serial(each.model, edit.serial or each.serial)
    each.idle = register.retirements(key) + ([] if edit.end is None else [(edit.end, math.inf)])
    each.unwatched |= register.is_retired(key)
    if edit.start is not None and each.number > 1:
        each.first_seen = edit.start
    elif edit.start is not None and edit.instead_of == each.in_service_since:
        each.in_service_since, each.doubles = min(edit.start, each.first_seen), None
        each.idle.append((-math.inf, edit.start))
        each.first_seen = max(edit.start, each.first_seen)
    each.station, each.number = name, each.number + register.offset(key)


def _withhold_doubled_hours(register: Register, first: Installation) -> None:
    if first.doubles and may_double(register, first.doubles, first.station):
        first.in_service_since = None


def may_double(register: Register, key: str, station: str) -> bool:
    """Whether no operator has yet said what became of this record, of which the station may be a renaming."""
    return register.name_of(key) not in (None, station) and not register.is_retired(key)


def _keep_one_in_service_date(records: list[list[Installation]]) -> None:
    """Give a merged station's earliest installation the date of the newest record that has one."""
    firsts = [record[0] for record in reversed(records)]
    earliest = min(firsts, key=lambda each: each.first_seen)
    dates = [each.in_service_since for each in firsts]
    for each in firsts:
        each.in_service_since = None
    earliest.in_service_since = next((d for d in dates if d is not None and d <= earliest.first_seen), None)


def _join_units(records: list[list[Installation]]) -> None:
    """Make one unit of installations that only a config edit or a new station id parts, if nothing contradicts it."""
    every = sorted((each for record in records for each in record), key=lambda each: (each.first_seen, each.number))
    before = {later.number: earlier for earlier, later in pairwise(every) if any(later is r[0] for r in records)}
    before |= {later.number: earlier for record in records for earlier, later in pairwise(record) if later.continues}
    units = {each.number: [each] for each in every} if before else {}
    for each in every if before else ():
        earlier = before.get(each.number)
        if earlier and all(_may_be_one_unit(each, part) for part in units[earlier.number]):
            unit = units[each.number] = units[earlier.number]
            unit.append(each)
            model, serial = each.model or earlier.model, each.serial or earlier.serial
            for part in unit:
                part.model, part.serial = model, serial
                part.known_as = None if serial else unit[0].unit


def _may_be_one_unit(one: Installation, other: Installation) -> bool:
    two_serials = one.serial and other.serial and one.serial.upper() != other.serial.upper()
    return may_be_one_model(one.model, other.model) and not two_serials


def stints(register: Register, stored: list[Stint]) -> list[Stint]:
    return [part for whole in stored for part in _stint_parts(register, whole)] if register.entries else stored


def _stint_parts(register: Register, stint: Stint) -> Iterator[Stint]:
    key = stint.station
    if (name := register.name_of(key)) is None:
        return
    for start, end in difference([(stint.start, stint.end)], register.retirements(key)):
        while start < end:
            number = register.number_at(key, stint.installation, start)
            until = min(end, register.boundary(key, number + 1) or end)
            yield Stint(name, stint.number, number + register.offset(key), start, until)
            start = until


def outages(register: Register, stored: list[Outage]) -> list[Outage]:
    if not register.entries:
        return stored
    found = []
    for outage in stored:
        key, amendment = outage.station, outage.evidence.amendment
        if (name := register.name_of(key)) is None:
            continue
        outage.station = name
        if outage.installation is not None:
            outage.installation = register.number_at(key, outage.installation, outage.start) + register.offset(key)
        if amendment and outage.end is None:
            outage.end = amendment.taken_over
        if amendment and amendment.repeats and outage.operator_cause is Cause.FAILURE:
            outage.operator_cause = None
        found.append(outage)
    return found


def rows(register: Register, imported: Rows) -> Rows:
    """Return imported rows under today's ids and serials."""
    if not register.entries:
        return imported

    def station(name: str) -> str:
        return register.former_ids.get(name.casefold(), name)

    return Rows(
        [
            replace(r, station=station(r.station), serial=register.serial(r.model, r.serial))
            for r in imported.installations
        ],
        [
            replace(r, station=r.station and station(r.station), serial=register.serial(None, r.serial))
            for r in imported.failures
        ],
        [replace(r, station=r.station and station(r.station)) for r in imported.spells],
    )
