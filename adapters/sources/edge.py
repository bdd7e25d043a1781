"""Both ends of the link from an edge refwatch to a central one, through an MQTT broker.

A message is a list of {"source", "readings"}. The sources stay apart because their counters differ.
An edge sends one even with nothing to tell, so that the centre knows a cut link from dead receivers.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from typing import Annotated, Any

import aiomqtt
from pydantic import StringConstraints

from adapters.delivery import Destination, Rejection, TryLater
from adapters.errors import Unreadable
from adapters.mqtt import BrokerSettings, explain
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
_SLOWEST_BYTES_PER_S = 2000  # a backlog takes its time on a mountain's modem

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
    def __init__(self, settings: ForwardSettings) -> None:
        self._settings = settings
        self._connection = AsyncExitStack()
        self._client: aiomqtt.Client | None = None

    async def send(self, payloads: list[str]) -> list[Rejection]:
        try:
            if self._client is None:
                self._client = await self._connection.enter_async_context(self._settings.client(_TIMEOUT_S))
            message = f"[{','.join(payloads)}]"
            timeout = _TIMEOUT_S + len(message) / _SLOWEST_BYTES_PER_S
            await self._client.publish(TOPIC.format(self._settings.name), message, qos=1, timeout=timeout)
        except aiomqtt.MqttError as error:
            await self.close()
            raise TryLater(str(explain(error))) from None
        return []

    async def close(self) -> None:
        self._client = None
        with suppress(aiomqtt.MqttError):
            await self._connection.aclose()
