"""Queues the record's changes for InfluxDB and for a central refwatch, in the commit that stores them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from adapters.sources import edge
from adapters.storage import line_protocol, outbox
from adapters.storage.database import Write
from collector.record.changes import Changes, Stamped
from collector.record.record import Record
from refwatch.config.names import FORWARD, INFLUXDB

_LINES_PER_PARCEL = 1000


def to_influxdb(lines: Iterable[str], now: float, *, expendable: bool = False) -> Iterator[Write]:
    if ready := list(lines):
        starts = range(0, len(ready), _LINES_PER_PARCEL)
        parcels = ["\n".join(ready[start : start + _LINES_PER_PARCEL]) for start in starts]
        yield outbox.put(INFLUXDB, parcels, now, expendable=expendable)


def changes_to_influxdb(changes: Changes, now: float) -> Iterator[Write]:
    yield from to_influxdb(map(line_protocol.reading_line, changes.readings), now, expendable=True)
    yield from to_influxdb((line_protocol.outage_line(outage, now) for outage in changes.outages.values()), now)


def changes_to_centre(changes: Changes, record: Record, now: float) -> Iterator[Write]:
    def with_model(stamped: Stamped) -> Stamped:
        model = stamped.reading.model or record.stations[stamped.reading.station].own_plan.model
        return stamped._replace(reading=replace(stamped.reading, model=model))

    if readings := [*map(with_model, changes.readings), *changes.answers]:
        # The centre can do without some telemetry, but never without the report that made a failure.
        vital = any(outage.evidence.reported for outage in changes.outages.values())
        yield outbox.put(FORWARD, edge.parcels(readings), now, expendable=not vital)
