"""Both ends of the link from an edge refwatch to a central one, through an MQTT broker.

A message is a list of {"source", "readings"}. The sources stay apart because their counters differ.
An edge sends one even with nothing to tell, so that the centre knows a cut link from dead receivers.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import Annotated, Any

from pydantic import StringConstraints

from adapters.delivery import Destination, Rejection
from adapters.errors import Unreadable
from adapters.mqtt import BrokerSettings, Publisher
from adapters.settings import Duration, check_name
from adapters.sources.base import Context, Harvest, Listening
from adapters.sources.documents import parse_json
from adapters.sources.mapping import Shape
from adapters.sources.mqtt import MqttFeed, SubscriberSettings
from collector.record.changes import Stamped

TOPIC = "refwatch/edges/{}"
HEARTBEAT = json.dumps({"source": "edge", "readings": []})
_READINGS_PER_PARCEL = 1000
_TIMEOUT_S = 10.0

EdgeName = Annotated[str, StringConstraints(pattern=r"^[\w.-]{1,40}$")]


class EdgeSettings(SubscriberSettings):
    name: EdgeName
    silent_after: Duration = 120.0

    def open(self, context: Context) -> Listening:
        return MqttFeed(self, context, TOPIC.format(self.name), lambda _, body: read_message(body), self.silent_after)


def read_message(body: bytes) -> list[Harvest]:
    try:
        parts = parse_json(body)
    except Unreadable:
        parts = None
    return [_read_part(part) for part in (parts if isinstance(parts, list) else [None])]


def _read_part(part: Any) -> Harvest:
    try:
        return replace(Shape().read_document(part["readings"]), source=check_name(part["source"]))
    except (Unreadable, ValueError, LookupError, TypeError, AttributeError):
        return Harvest(problems=["it is not a message from an edge refwatch"])


def parcels(readings: Iterable[Stamped]) -> list[str]:
    by_source: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for time, source, reading in sorted(readings, key=lambda stamped: stamped.time):
        document = replace(reading, time=time).as_json()
        by_source[source].append({key: value for key, value in document.items() if value is not None})
    return [
        json.dumps({"source": source, "readings": documents[start : start + _READINGS_PER_PARCEL]})
        for source, documents in by_source.items()
        for start in range(0, len(documents), _READINGS_PER_PARCEL)
    ]


class ForwardSettings(BrokerSettings):
    name: EdgeName

    def open(self) -> Destination:
        return _Forwarder(self)


class _Forwarder(Destination):
    # A ping waits behind a message, so on the slowest link one must pass well within the keep-alive.
    most_bytes = 32_000
    in_order = True  # the centre judges a station by the order of its readings

    def __init__(self, settings: ForwardSettings) -> None:
        self._publisher = Publisher(settings, TOPIC.format(settings.name), _TIMEOUT_S)

    def items(self, payload: str) -> list[str]:
        part = json.loads(payload)
        return [json.dumps(part | {"readings": [reading]}) for reading in part["readings"]] or [payload]

    def parcel(self, items: list[str]) -> str:
        return json.dumps(_by_source(items)[0])

    async def send(self, payloads: list[str]) -> list[Rejection]:
        await self._publisher.publish(json.dumps(_by_source(payloads), separators=(",", ":")).encode())
        return []

    async def close(self) -> None:
        await self._publisher.close()


def _by_source(items: list[str]) -> list[dict[str, Any]]:
    return [
        {"source": source, "readings": [reading for part in parts for reading in part["readings"]]}
        for source, parts in groupby(map(json.loads, items), lambda part: part["source"])
    ]
