"""An outage with its evidence and verdicts, and the windows planned for maintenance."""

import sqlite3

from adapters.storage import lookups, orders, readings, verdicts
from collector.clock import iso
from collector.record.outage import Outage
from refwatch.config import Config
from refwatch.views import Document

_MOST_LAST_READINGS = 1000


def full_outage_document(db: sqlite3.Connection, outage: Outage, down_after: float) -> Document:
    evidence = outage.evidence
    before = readings.raw(db, outage.station, outage.start - down_after, outage.start, _MOST_LAST_READINGS)
    return outage.as_json() | {
        "evidence": {
            "imported": outage.imported,
            "watched_s": evidence.watched_s,
            "blind_s": evidence.blind_s,
            "maintenance_s": evidence.maintenance_s,
            "low_power": evidence.low_power,
            "reported": evidence.reported,
            "swapped": evidence.swapped,
            "uptime_before_s": next((count.uptime_s for count in evidence.counts_before.values()), None),
            "uptime_after_s": next((count.uptime_s for count in evidence.counts_after.values()), None),
            "last_reading": before[-1].reading.as_json() if before else None,
            "silent_with": lookups.silent_with(db, outage, 2 * down_after),
        },
        "verdicts": [each._asdict() | {"time": iso(each.time)} for each in verdicts.verdicts_of(db, outage.id)],
    }


def maintenance_windows(db: sqlite3.Connection, config: Config, now: float) -> list[orders.Window]:
    configured = [orders.Window(None, window.plan(), window.note or "") for window in config.maintenance]
    return sorted(configured + orders.windows(db), key=lambda window: window.span(now))
