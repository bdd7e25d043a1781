"""Plays a simulated fleet's past into a record without sockets, so that years take seconds.

MQTT and Spider always go through their parsers. Leica's pages and RTCM do while they hold a placeholder or a relay's
empty frames. Otherwise the receiver's values are handed over as its protocol would give them, which is much faster.
"""

import json
from contextlib import suppress
from typing import Any

from adapters.serials import real_serial
from adapters.sources.base import Harvest
from adapters.sources.documents import parse_xml
from adapters.sources.leica import read as read_leica
from adapters.sources.mqtt import MqttSettings, read_message
from adapters.sources.rtcm import RtcmDecoder
from adapters.sources.spider import read_sites
from collector.clock import ManualClock
from collector.reading import POLLED, Origin, Reading
from collector.record.blindness import entrance
from collector.record.record import Record, RefusedReading
from simulators import Fleet, leica, mqtt, rtcm, spider
from simulators.fleet import protocols
from simulators.receiver import Receiver

_FEEDS = ("mqtt", "spider")
_RTCM = ("ntrip", "rtcm")
_SOURCE_TYPES = {"netrs": "trimble", "rtcm": "ntrip"}
_COUNT_MINUTES = ("leica", "netrs")
_SNMP_WRAP_S = 2**32 / 100
_MQTT = MqttSettings(type="mqtt", url="mqtt://replay.invalid")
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


def replay(
    fleet: Fleet,
    record: Record,
    clock: ManualClock,
    until: float,
    step: float,
    *,
    poll: float = 0.0,
    every_source: bool = False,
) -> None:
    """Every `step` seconds, give the record what each station's first source, or every one, would have given it.

    With `poll`, also give the two readings, that far apart, between which each fault begins or ends. That is polling
    at this interval, with the readings thinned out while nothing changes.
    """
    receivers = list(fleet.receivers.values())
    played = slice(None if every_source else 1)
    sources = {r.station: [(each, _origin(record, r, each)) for each in protocols(r.via)[played]] for r in receivers}
    last_turn = dict.fromkeys(sources, clock.now())
    while (start := clock.now()) < until:
        end = min(start + step, until)
        turns = _turns_around_changes(receivers, start, end, poll) if poll else []
        for time, receiver in turns + [(end, receiver) for receiver in receivers]:
            clock.advance(max(0.0, time - clock.now()))
            for protocol, origin in sources[receiver.station]:
                for harvest in _harvests(receiver, protocol, last_turn[receiver.station], time):
                    _take(record, origin, harvest)
            last_turn[receiver.station] = time
        record.tick()


def _turns_around_changes(
    receivers: list[Receiver], start: float, end: float, poll: float
) -> list[tuple[float, Receiver]]:
    turns = [
        (time, receiver)
        for receiver in receivers
        for change in receiver.changes(start - poll, end + poll)
        for time in (change - poll / 2, change + poll / 2)
        if start < time < end
    ]
    return sorted(turns, key=lambda turn: turn[0])


def _origin(record: Record, receiver: Receiver, protocol: str) -> Origin:
    if protocol in _FEEDS:
        return Origin(protocol, protocol)
    plan = record.plan.stations.get(receiver.station)
    path = entrance(plan.relays[0]) if protocol == "ntrip" and plan and plan.relays else POLLED
    return Origin(_SOURCE_TYPES.get(protocol, protocol), path)


def _take(record: Record, origin: Origin, harvest: Harvest) -> None:
    for reading in harvest.readings:
        with suppress(RefusedReading):
            record.observe(origin, reading)
    for station in harvest.alive:
        record.answered(origin, station)


def _harvests(receiver: Receiver, protocol: str, since: float, now: float) -> list[Harvest]:
    station, faults = receiver.station, receiver.state(now).faults
    if protocol == "rinex":
        return []  # its files are for a feed to read
    if protocol == "mqtt":
        return [read_message(_MQTT, mqtt.TOPIC.format(station), each) for each in mqtt.messages(receiver, since, now)]
    if protocol == "spider":
        return [read_sites(json.dumps(spider.sites([receiver], now)).encode())]
    if protocol == "novatel" and receiver.reports_failure(now):
        return [Harvest([Reading(station, status="failed")])]
    if protocol in _RTCM and receiver.relay_lingers(now):
        return _decode(station, rtcm.KEEP_ALIVE, now)
    if not receiver.reachable(now) or "slow_reply" in faults:
        return []
    if "garbled_reply" in faults:
        return [] if protocol == "snmp" else [Harvest(alive=[station])]
    if protocol in _RTCM and "placeholder_serial" in faults:
        return _decode(station, rtcm.epoch(receiver, now), now)
    sample = receiver.sample(now)
    if protocol == "leica" and "placeholder_serial" in faults:
        page = parse_xml(leica.status_xml(sample, guessed_elements=True).encode())
        return [read_leica(station, [page], sample.satellites, {})]
    values: dict[str, Any] = sample._asdict() | {"serial": real_serial(sample.serial)}
    values["uptime_s"] -= values["uptime_s"] % (60 if protocol in _COUNT_MINUTES else 1)
    if protocol == "snmp":
        values["uptime_s"] %= _SNMP_WRAP_S
    return [Harvest([Reading(station, **values | _NOT_GIVEN.get(protocol, {}))])]


def _decode(station: str, data: bytes, now: float) -> list[Harvest]:
    decoder = RtcmDecoder()
    decoder.feed(data, now)
    return [decoder.harvest(station, now)] if decoder.messages else []
