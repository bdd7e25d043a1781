"""Plays a simulated fleet's past into a record without sockets, so that years take seconds."""

from collector.clock import ManualClock
from collector.reading import POLLED, Origin, Reading
from collector.record import Record
from simulators import Fleet
from simulators.receiver import Receiver

_FEEDS = ("mqtt", "spider")


def replay(fleet: Fleet, record: Record, clock: ManualClock, until: float, step: float) -> None:
    """Every `step` seconds, give the record what each station's protocol would have given it."""
    origins = {r.via: Origin(r.via, r.via if r.via in _FEEDS else POLLED) for r in fleet.receivers.values()}
    while clock.now() < until:
        clock.advance(min(step, until - clock.now()))
        for receiver in fleet.receivers.values():
            _observe(record, origins[receiver.via], receiver, clock.now())
        record.tick()


def _observe(record: Record, origin: Origin, receiver: Receiver, now: float) -> None:
    station, faults = receiver.station, receiver.state(now).faults
    if receiver.via == "mqtt" and receiver.reports_failure(now):
        record.observe(origin, Reading(station, status="failed"))
    elif not receiver.reachable(now):
        return
    elif receiver.via == "spider":
        record.observe(origin, Reading(station, model=receiver.model))
    elif origin.path == POLLED and "slow_reply" in faults:
        return
    elif "garbled_reply" not in faults:
        uptime_s, voltage_v, temperature_c, storage_free_pct, satellites, serial = receiver.sample(now)
        uptime_s -= uptime_s % (60 if receiver.via == "leica" else 1)
        reading = Reading(
            station,
            None,
            "ok",
            uptime_s,
            voltage_v,
            temperature_c,
            storage_free_pct,
            satellites,
            serial=serial,
        )
        record.observe(origin, reading)
    elif origin.path == POLLED:
        record.answered(origin, station)
