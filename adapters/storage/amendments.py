"""Brings the stored causes of outages into line with the register."""

import json
import sqlite3
from collections.abc import Iterable

from adapters.storage import lookups, orders, record, register
from adapters.storage.database import load_state
from adapters.storage.register import OF_STATION
from collector.history.amendments import Stored, amend
from collector.record.blindness import Blindness
from collector.record.changes import Changes
from collector.record.outage import Outage
from collector.record.plan import Plan
from collector.record.register import Register
from collector.record.station import Station
from collector.record.timeline import Timeline


def bring_up_to_date(db: sqlite3.Connection, plan: Plan, keys: Iterable[str], now: float) -> list[Outage]:
    """Amend the outages of the stations that hold these records, and return them all. Doing it twice is harmless."""
    known, plan = register.read(db), orders.in_force(db, plan)
    timeline, found = Timeline(Blindness(lookups.blind_periods(db))), []
    last_tick = load_state(db, record.LAST_TICK, float) or now  # nothing has been watched since
    for name in {name for key in keys if (name := known.name_of(key))}:
        records = [each for key in known.keys_of(name) for each in _stored(db, plan, known, key, name)]
        installations = record.installations(db, OF_STATION, {"keys": json.dumps(known.keys_of(name))})
        amend(known, records, installations, timeline, last_tick)
        found += [outage for each in records for outage in each.outages]
    verdicts = [each._replace(time=now) for each in timeline.changes.verdicts]
    record.save(Changes(outages=timeline.changes.outages, verdicts=verdicts))(db)
    return found


def _stored(db: sqlite3.Connection, plan: Plan, known: Register, key: str, name: str) -> list[Stored]:
    rows, found = ("station = ?", (key,)), []
    for state in record.states(db, *rows):
        state.id = name
        station = Station(state, plan, key, known, record.stored_installations(db, *rows))
        found.append(Stored(station, record.stored_stints(db, *rows), record.stored_outages(db, *rows)))
    return found
