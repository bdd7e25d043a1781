"""Plays a simulated fleet's past into a record without sockets, so that years take seconds."""

from typing import Any

from collector.clock import ManualClock
from collector.reading import POLLED, Origin, Reading
from collector.record.blindness import entrance
from collector.record.record import Record
from simulators import Fleet
from simulators.fleet import protocols
from simulators.receiver import Receiver

_FEEDS = ("mqtt", "spider")
_SOURCE_TYPES = {"netrs": "trimble", "rtcm": "ntrip"}
_REPORT_FAILURES = ("mqtt", "novatel")
_COUNT_MINUTES = ("leica", "netrs")
_SNMP_WRAP_S = 2**32 / 100
_NOT_GIVEN: dict[str, dict[str, Any]] = {
    protocol: dict.fromkeys(fields.split())
    for protocol, fields in {
        "netrs": "storage_free_pct",
        "snmp": "storage_free_pct",
        "novatel": "voltage_v storage_free_pct",
        "nmea": "uptime_s storage_free_pct serial",
        "ntrip": "uptime_s voltage_v temperature_c storage_free_pct",
        "rtcm": "uptime_s voltage_v temperature_c storage_free_pct",
    }.items()
}


def replay(fleet: Fleet, record: Record, clock: ManualClock, until: float, step: float) -> None:
    """Every `step` seconds, give the record what each station's first protocol would have given it."""
    players = [(receiver, protocols(receiver.via)[0]) for receiver in fleet.receivers.values()]
    origins = [_origin(record, receiver, protocol) for receiver, protocol in players]
    while clock.now() < until:
        clock.advance(min(step, until - clock.now()))
        for (receiver, protocol), origin in zip(players, origins, strict=True):
            _observe(record, origin, receiver, protocol, clock.now())
        record.tick()


def _origin(record: Record, receiver: Receiver, protocol: str) -> Origin:
    if protocol in _FEEDS:
        return Origin(protocol, protocol)
    plan = record.plan.stations.get(receiver.station)
    path = entrance(plan.relays[0]) if protocol == "ntrip" and plan and plan.relays else POLLED
    return Origin(_SOURCE_TYPES.get(protocol, protocol), path)


def _observe(record: Record, origin: Origin, receiver: Receiver, protocol: str, now: float) -> None:
    station, faults = receiver.station, receiver.state(now).faults
    if protocol in _REPORT_FAILURES and receiver.reports_failure(now):
        record.observe(origin, Reading(station, status="failed"))
    elif not receiver.reachable(now):
        return
    elif protocol == "spider":
        record.observe(origin, Reading(station, model=receiver.model))
    elif protocol not in _FEEDS and "slow_reply" in faults:
        return
    elif "garbled_reply" not in faults:
        values = receiver.sample(now)._asdict()
        values["uptime_s"] -= values["uptime_s"] % (60 if protocol in _COUNT_MINUTES else 1)
        if protocol == "snmp":
            values["uptime_s"] %= _SNMP_WRAP_S
        record.observe(origin, Reading(station, **values | _NOT_GIVEN.get(protocol, {})))
    elif protocol not in (*_FEEDS, "snmp"):
        record.answered(origin, station)
