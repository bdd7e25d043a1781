"""Imported failures that await an operator, and their verdicts, which outlast the imports themselves."""

import sqlite3

from adapters.storage import imports, register
from collector.history.noted import as_outage
from collector.history.rows import site_key
from collector.record.outage import Cause, Outage


def outages(db: sqlite3.Connection, station: str | None = None) -> list[Outage]:
    """Return the noted failures, each with the last verdict on it."""
    found = {outage.id: outage for outage in map(as_outage, imports.noted(db))}
    for outage in found.values():
        last = "SELECT cause, note, confirmed FROM verdicts WHERE outage = ? ORDER BY id DESC LIMIT 1"
        for cause, note, confirmed in db.execute(last, (outage.id,)):
            if confirmed:  # or else it was taken back
                outage.operator_cause, outage.note = Cause(cause), note or None
    former = register.read(db).former_ids if found else {}
    for outage in found.values():
        outage.station = former.get(outage.station.casefold(), outage.station)
    station = station and former.get(station.casefold(), station)
    return [each for each in found.values() if station is None or site_key(each.station) == site_key(station)]


def verdicts(db: sqlite3.Connection) -> dict[str, Cause]:
    return {outage.id: outage.operator_cause for outage in outages(db) if outage.operator_cause}
