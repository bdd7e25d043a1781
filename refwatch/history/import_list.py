"""The imports that have been made, and which of them stand."""

import sqlite3
from typing import Any

from adapters.storage import import_parts, register
from collector.clock import iso

_EARLIER = {"time": None, "actor": None, "summary": "all that an earlier version of refwatch imported", "note": ""}


def import_documents(db: sqlite3.Connection) -> list[dict[str, Any]]:
    """Return every import, oldest first, each with the correction that has withdrawn it, if any."""
    known = register.read(db)
    withdrawn_by = {number: each.id for each in known.standing for number in each.correction.imports}
    withdrawn_by |= {number or 0: each.id for number, each in known.taken_back.items()}
    made = {
        each.id: {"time": iso(each.time), "actor": each.actor, "summary": each.correction.summary, "note": each.note}
        for each in known.entries
    }
    return [
        {"id": number, **made.get(number, _EARLIER), "rows": rows, "withdrawn_by": withdrawn_by.get(number)}
        for number, rows in sorted(import_parts.sizes(db).items())
    ]


def standing_imports(db: sqlite3.Connection) -> list[int]:
    return [each["id"] for each in import_documents(db) if each["withdrawn_by"] is None]
