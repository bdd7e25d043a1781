"""The register as documents: its entries, and the installations that it speaks of."""

import math
import sqlite3
from itertools import zip_longest

from adapters.storage import record, register
from adapters.storage.register import OF_STATION
from collector.clock import iso
from collector.history.watched import grouped
from refwatch.views import Document


def entry_documents(db: sqlite3.Connection) -> list[Document]:
    known = register.read(db, with_verdicts=True)
    return [each.as_json(known.taken_back.get(each.id)) for each in known.entries]


def installation_documents(db: sqlite3.Connection, station: str | None = None) -> list[Document]:
    """Return the installations that refwatch has watched, by station and in order."""
    only = (
        () if station is None else (OF_STATION, {"keys": register.keys_json(db, register.known_station(db, station))})
    )
    found = []
    for name, here in sorted(grouped(record.installations(db, *only), lambda each: each.station).items()):
        for each, following in zip_longest(here, here[1:]):
            ends = [start for start, end in each.idle if end == math.inf] + ([following.start] if following else [])
            unit = {"model": each.model, "serial": each.serial, "group": each.group}
            span = {"start": iso(each.start), "end": iso(max(each.start, min(ends))) if ends else None}
            found.append({"id": f"{name}/{each.number}", "station": name} | unit | span)
    return found
