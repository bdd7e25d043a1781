"""Imports as entries of the register, so that each can be listed and withdrawn."""

import sqlite3
from collections.abc import Sequence

from adapters.errors import InputError
from adapters.storage import actions, import_parts, imports, register
from adapters.storage.actions import Act
from adapters.storage.import_parts import EARLIER
from adapters.storage.orders import NotOnRecord
from collector.history.respelling import respelled
from collector.history.rows import Rows, listing
from collector.record.register import Correction
from refwatch.history.corrections import Change
from refwatch.history.import_list import import_documents, standing_imports
from refwatch.history.imports import Outcome, with_rows


def store_import(
    db: sqlite3.Connection, outcome: Outcome, before: Rows, files: list[str], afresh: bool, act: Act
) -> int | None:
    """Store an import's history and return its id, or None if it has no rows or only repeats one that stands.

    `act.time` is the time that it was planned for.
    """
    standing, said = standing_imports(db), f"import {listing(files)}".encode(errors="replace").decode()
    twins = [each.id for each in register.read(db).standing if each.id in standing and each.correction.summary == said]
    if not outcome.own.count or (outcome.rows == before and (twins == standing if afresh else twins)):
        return None
    import_parts.keep_earlier(db)
    correction = Correction("import", said, imports=tuple(standing) if afresh else (), whole=True)
    entry = register.append(db, correction, act.time, act.actor, actions.note_of(act))
    actions.log(db, act, "correct", f"{entry.id}: {said}")
    import_parts.keep(db, entry.id, outcome.own)
    imports.store(db, outcome.rows)
    return entry.id


def withdraw(db: sqlite3.Connection, numbers: Sequence[int] | None) -> Change:
    """Return the change that withdraws these imports, or with None all of them."""
    withdrawn_by = {each["id"]: each["withdrawn_by"] for each in import_documents(db)}
    for number in numbers or ():
        if number not in withdrawn_by:
            raise NotOnRecord(f"there is no import {number}; `refwatch import --list` shows them")
        if withdrawn_by[number]:
            raise InputError(f"import {number} has been withdrawn already, by correction {withdrawn_by[number]}")
    chosen = tuple(standing_imports(db) if numbers is None else dict.fromkeys(numbers))
    if not chosen:
        raise InputError("there is no import to withdraw")
    correction = Correction("withdraw", f"withdraw import {listing([*map(str, chosen)])}", imports=chosen, whole=True)
    return Change(correction, lambda db, _: import_afresh(db))


def import_afresh(db: sqlite3.Connection) -> None:
    """Make the imported history what it would be had only the imports that stand been made."""
    import_parts.keep_earlier(db)
    times, rows = {each.id: each.time for each in register.read(db).entries}, Rows()
    for number in standing_imports(db):
        own = import_parts.rows_of(db, number)
        rows = own if number == EARLIER else with_rows(rows, respelled(own, rows, []), times[number], [])[0]
    imports.store(db, rows)
