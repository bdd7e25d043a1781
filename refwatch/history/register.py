"""Corrections to who was where. Each function checks one against the record, and `make` stores it."""

import json
import sqlite3
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from adapters.errors import InputError
from adapters.files.moments import parse_moment
from adapters.settings import check_name
from adapters.storage import actions, amendments, imports, record, register
from adapters.storage.actions import Act
from adapters.storage.orders import NotOnRecord
from adapters.storage.register import OF_STATION
from collector.clock import DAY, spoken_time
from collector.history import corrected
from collector.record.installation import Installation
from collector.record.models import is_one_model, may_be_one_model, spelling_in
from collector.record.plan import Plan
from collector.record.register import BY_CONFIG, MOVES, VERDICTS, Correction, Edit, Entry, Register, first_id
from collector.record.station import StationState
from refwatch.history import rulings, withdrawals
from refwatch.history.corrections import Change
from refwatch.history.effect import Totals, effect

Build = Callable[[sqlite3.Connection], Correction | Change]


def make(db: sqlite3.Connection, plan: Plan, build: Build, act: Act, *, dry_run: bool = False) -> dict[str, Any]:
    """Store a correction, wholly or not at all, and return it with its effect. A dry run stores nothing."""
    built, keep = build(db), False
    correction = built.correction if isinstance(built, Change) else built
    before = Totals.of(db, correction)
    db.execute("SAVEPOINT correction")
    try:
        entry = register.append(db, correction, act.time, act.actor, actions.note_of(act))
        if isinstance(built, Change):
            built.write(db, entry)
        amendments.bring_up_to_date(db, plan, correction.touches, act.time)
        if correction.kind not in VERDICTS:  # those are logged one by one
            actions.log(db, act, "correct", f"{entry.id}: {correction.summary}")
        changes = effect(before, Totals.of(db, correction), only_changes=correction.whole)
        document = entry.as_json() | {"dry_run": dry_run, "effect": changes}
        keep = not dry_run
    finally:
        if db.in_transaction:  # a full disk has already undone it all
            if not keep:
                db.execute("ROLLBACK TO correction")
            db.execute("RELEASE correction")
    return document | {"id": None} if dry_run else document


def rename(db: sqlite3.Connection, old: str, new: str) -> Correction:
    known, old, new = register.read(db), _station(db, old), _name(new, "the new id")
    ids = register.station_ids(db, known) - {old}
    new = new if new in ids else min((each for each in ids if each.casefold() == new.casefold()), default=new)
    if new == old:
        raise InputError(f"that station is already called {new}")
    own, other = (tuple(_states(db, known.keys_of(name))) for name in (old, new))
    # The record that was heard last holds what is known now, and so takes the readings to come.
    records = sorted(filter(None, (own, other)), key=lambda states: states[-1].last_alive or 0.0)
    keys = tuple(state.id for states in records for state in states)
    summary = f"merge {old} into {new}" if own and other else f"rename {old} to {new}"
    return Correction("rename", summary, old, keys, new, touches=keys)


def follow_spellings(db: sqlite3.Connection, listed: Collection[str], now: float) -> None:
    """Show stations in the case that the config now gives their ids, unless an operator has chosen the present one."""
    known = register.read(db)
    last = {each.correction.new_id: each for each in known.standing}
    chosen = {(each.correction.station, name) for name, each in last.items() if each.actor != BY_CONFIG}
    for name, new in {name: text for text, name in register.ids_of(db, listed).items()}.items():
        if name != new and name.casefold() == new.casefold() and (new, name) not in chosen:
            correction = Correction("rename", f"rename {name} to {new}", name, tuple(known.keys_of(name)), new)
            register.append(db, correction, now, BY_CONFIG, "")


def retire(db: sqlite3.Connection, station: str, on: str | None, now: float) -> Correction:
    known, name, moment = register.read(db), _station(db, station), _past(on, now)
    keys = tuple(known.keys_of(name))
    for start, end in known.retirements(keys[-1]) if keys else ():
        if start <= moment < end:
            raise InputError(f"{name} was retired already, on {spoken_time(start)}; see `refwatch corrections`")
    return Correction("retire", f"retire {name} on {spoken_time(moment)}", name, keys, on=moment, touches=keys)


def resume(db: sqlite3.Connection, plan: Plan, station: str, on: str | None, now: float) -> Correction:
    known, name, moment = register.read(db), _station(db, station), _past(on, now)
    keys = tuple(known.keys_of(name))
    retirements = known.retirements(keys[-1]) if keys else []
    if on and retirements and moment < retirements[-1][0] < moment + DAY:
        moment = retirements[-1][0]  # a bare date, on the day of the retirement
    if any(start <= moment < end for start, end in retirements):
        return Correction("resume", f"resume {name} on {spoken_time(moment)}", name, keys, on=moment, touches=keys)
    if any(own.retired and register.station_named(db, listed) == name for listed, own in plan.stations.items()):
        raise InputError(f"the config retires {name}; remove `retired = true` from its block, and reload")
    raise InputError(f"{name} was not retired by command on {spoken_time(moment)}; see `refwatch corrections`")


def forget(db: sqlite3.Connection, station: str) -> Correction:
    name = _station(db, station)
    keys = tuple(state.id for state in _states(db, register.read(db).keys_of(name)))
    if not keys:
        raise InputError(f"{name} is only in imported files; withdraw those with `refwatch import --remove`")
    serials = {each.serial.upper() for each in _installations(db, name) if each.serial}
    return Correction("forget", f"forget {name}", name, keys, touches=(*keys, *_holding(db, serials)))


def same(db: sqlite3.Connection, wrong: str, right: str) -> Correction:
    rows = corrected.rows(register.read(db), imports.load(db)).installations
    everything = [(each.serial, each.model) for each in record.installations(db)] + [(r.serial, r.model) for r in rows]
    wrong, right = _name(wrong, "the serial"), _name(right, "the serial")
    if wrong.upper() == right.upper():
        raise InputError("give two different serials")
    first, second = ([u for u in everything if (u[0] or "").upper() == each.upper()] for each in (wrong, right))
    if not first:
        raise InputError(f"no unit with the serial '{wrong}' is on record; `refwatch units list` shows them")
    shared = [model for _, model in first if not second or any(may_be_one_model(model, m) for _, m in second)]
    if not shared:
        raise InputError(
            f"{wrong} is a {first[0][1]} and {right} a {second[0][1]}; first correct that with `refwatch units edit`"
        )
    touches = _holding(db, {wrong.upper(), right.upper()})
    return Correction("same", f"{wrong} is the unit {right}", serials=(wrong, right), model=shared[0], touches=touches)


def edit(db: sqlite3.Connection, which: str, changes: dict[str, str | None], now: float) -> Correction:
    """`changes` may give a model, serial, group, start and end."""
    model, serial, group = (
        None if (text := changes.get(key)) is None else _name(text, f"the {key}")
        for key in ("model", "serial", "group")
    )
    start, end = (None if changes.get(key) is None else _past(changes[key], now) for key in ("start", "end"))
    if (given := Edit(model, serial, group, start, end)) == Edit():
        raise InputError("say what to correct: the model, serial, group, start or end")
    here, target = _installation(db, which, given)
    known = register.read(db)
    keys = known.keys_of(target.station)
    key = [key for key in keys if known.offset(key) < target.number][-1]
    stored = record.stored_installations(db, "station = ?", (key,))
    number = target.number - known.offset(key)
    _check_dates(given, [each for each in here if 0 < each.number - known.offset(key) <= len(stored)], number, here[-1])
    models = sorted({each.model for each in record.installations(db) if each.model})
    model, group = (name and (spelling_in(models, name) or name) for name in (model, group))
    given = replace(given, model=model, group=group, instead_of=stored[number - 1].in_service_since)
    words = {"model": model, "serial": serial, "group": group}
    words |= {what: spoken_time(at) for what, at in (("start", start), ("end", end)) if at is not None}
    summary = f"{target.station}/{target.number}: " + ", ".join(f"{k} {v}" for k, v in words.items() if v)
    touches = (*keys, *_holding(db, {each.upper() for each in (serial, target.serial) if each}))
    return Correction("edit", summary, target.station, (key,), number=number, edit=given, touches=touches)


def undo(db: sqlite3.Connection, number: int) -> Correction | Change:
    known = register.read(db, with_verdicts=True)
    if number in known.taken_back:
        raise InputError(f"correction {number} has been taken back already")
    entry = next((each for each in known.standing if each.id == number), None)
    if entry is None:
        raise NotOnRecord(f"there is no correction {number} to take back; `refwatch corrections` lists them")
    said = entry.correction
    for later in (each for each in reversed(known.standing) if each.id > number):
        if said.kind in MOVES and later.correction.kind in MOVES and _subjects(said) & _subjects(later.correction):
            raise InputError(f"correction {later.id} ({later.correction.summary}) builds on it; take that back first")
    touches = said.touches + _holding(db, {each.upper() for each in said.serials or ()})
    undone = replace(said, kind="undo", summary=f"take back {number} ({said.summary})", number=number, touches=touches)
    if said.kind == "forget":
        rejoined = _begun_under_former_ids(db, known, entry)
        return replace(undone, rejoined=rejoined, touches=touches + rejoined)
    if said.kind in ("import", "withdraw"):
        return Change(undone, lambda db, _: withdrawals.import_afresh(db))
    if said.kind in (*VERDICTS, "rejudge"):
        return Change(undone, lambda db, undoing: rulings.take_back(db, entry, undoing))
    return undone


def _begun_under_former_ids(db: sqlite3.Connection, known: Register, forgetting: Entry) -> tuple[str, ...]:
    """Return the records begun since a station was forgotten, under ids that had led to it."""
    led = Register(each for each in known.standing if each.id < forgetting.id).former_ids
    since = (state.id for state in record.states(db) if state.known_since >= forgetting.time)
    return tuple(key for key in since if led.get(first_id(key).casefold()) == forgetting.correction.station)


def _subjects(said: Correction) -> set[str]:
    return {name.casefold() for name in (*said.keys, said.station, said.new_id) if name}


def _name(text: str, what: str) -> str:
    try:
        return check_name(text)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None


def _past(text: str | None, now: float) -> float:
    try:
        moment = now if text is None else parse_moment(text)
    except ValueError as error:
        raise InputError(str(error)) from None
    if moment > now:
        raise InputError(f"{spoken_time(moment)} is in the future; plan ahead with [[maintenance]] in the config")
    return moment


def _station(db: sqlite3.Connection, text: str) -> str:
    """Return the id of a station that is on record, or in imported files."""
    text = _name(text, "the station")
    if register.station_named(db, text) is None:
        for row in imports.load(db).installations:
            if row.station.casefold() == text.casefold():
                return row.station
    return register.known_station(db, text)


def _states(db: sqlite3.Connection, keys: list[str]) -> list[StationState]:
    return [state for key in keys for state in record.states(db, "station = ?", (key,))]


def _installations(db: sqlite3.Connection, station: str) -> list[Installation]:
    return record.installations(db, OF_STATION, {"keys": json.dumps(register.read(db).keys_of(station))})


def _holding(db: sqlite3.Connection, serials: set[str]) -> tuple[str, ...]:
    """Return the keys of the stations that have had any of these serials, in capitals."""
    known = register.read(db)
    names = {each.station for each in record.installations(db) if (each.serial or "").upper() in serials}
    return tuple(key for name in sorted(names) for key in known.keys_of(name))


def _installation(db: sqlite3.Connection, which: str, given: Edit) -> tuple[list[Installation], Installation]:
    """Return a station's installations, and the one that `KYIV/2`, a station's id or a serial names."""
    which = _name(which, "the installation") if "/" not in which else which.encode(errors="replace").decode()
    station, _, number = which.rpartition("/")
    if register.station_named(db, which):
        station, number = which, ""
    elif not (station and number.isdecimal() and len(number) < 10):
        found = [each for each in record.installations(db) if (each.serial or "").upper() == which.upper()]
        if len(found) > 1:
            names = ", ".join(f"{each.station}/{each.number}" for each in found)
            raise InputError(f"the unit {which} has several installations; name one of {names}")
        station, number = (found[0].station, str(found[0].number)) if found else (which, "")
    here = _installations(db, name := register.known_station(db, station))
    if not here:
        raise InputError(f"no receiver has been heard at {name}; correct imported rows in their file, and import again")
    place = int(number) if number else len(here)
    if not 0 < place <= len(here):
        raise InputError(f"{name} has no installation {place}; `refwatch units list` shows them")
    # A config edit has already put the present right, so it is the time before that edit which is meant.
    while not number and here[place - 1].continues and (given.start or _agrees(here[place - 1], given)):
        place -= 1
    return here, here[place - 1]


def _agrees(unit: Installation, given: Edit) -> bool:
    same_model = given.model is None or bool(unit.model and is_one_model(unit.model, given.model))
    return same_model and given.serial in (None, unit.serial) and given.group in (None, unit.group) and not given.end


def _check_dates(given: Edit, own: list[Installation], number: int, present: Installation) -> None:
    """Raise an InputError unless the dates keep the installations of one record in their order."""
    target, following = own[number - 1], own[number] if number < len(own) else None
    name = f"{target.station}/{target.number}"
    if given.end is not None and target is present:
        raise InputError(f"{name} is still there; to end its service, use `refwatch stations retire --on DATE`")
    if given.start is not None and number > 1 and given.start <= own[number - 2].first_seen:
        raise InputError(
            f"{name} cannot start before the one before it was heard, {spoken_time(own[number - 2].first_seen)}"
        )
    if following and ((given.start or 0) >= following.first_seen or (given.end or 0) > following.first_seen):
        raise InputError(
            f"the installation after {name} starts on {spoken_time(following.first_seen)}; move that first"
        )
    if given.end is not None and given.end < (target.start if given.start is None else given.start):
        raise InputError(f"{name} would end before it starts")
