"""Readings as JSON on an MQTT topic: QoS 1, a persistent session, and no acknowledgement before the commit."""

import asyncio
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import Any, ClassVar

import aiomqtt
from paho.mqtt.client import topic_matches_sub
from pydantic import field_validator

from adapters.errors import Unreachable, Unreadable
from adapters.http import FEED_REPLY_BYTES
from adapters.mqtt import BrokerSettings, Connection, Session, connected
from adapters.settings import check_name
from adapters.sources.base import Context, Harvest, Inbox, Listening, SourceSettings
from adapters.sources.documents import lookup, parse_json
from adapters.sources.mapping import Shape
from adapters.sources.wills import is_will_document, is_will_text

_MAX_BATCH = 1000
_SHARED = re.compile(r"^\$(share/[^/]+|queue)/")
_GUESSES = 10  # stray topics whose subscription we try to find
_GUESSED_LEVELS = 6


class SubscriberSettings(SourceSettings, BrokerSettings):
    polled: ClassVar[bool] = False

    client_id: str | None = None


class MqttSettings(SubscriberSettings, Shape):
    topic: str = "refwatch/stations/+/status"

    @field_validator("topic")
    @classmethod
    def _valid_filter(cls, topic: str) -> str:
        try:
            aiomqtt.Wildcard(topic)
        except ValueError:
            raise ValueError("is not an MQTT topic filter: + and # must each fill a whole level") from None
        return topic

    def open(self, context: Context) -> Listening:
        return MqttFeed(self, context, self.topic, lambda topic, payload: [read_message(self, topic, payload)])


def read_message(settings: MqttSettings, topic: str, payload: bytes) -> Harvest:
    """Return a message's readings. One that names no station is about the one at the filter's first +."""
    levels = zip(_SHARED.sub("", settings.topic).split("/"), topic.split("/"), strict=False)
    station = next((level for pattern, level in levels if pattern == "+"), None)
    payload = payload.rstrip(b"\0") if payload[1:2] != b"\0" else payload  # a C string's end, unless this is UTF-16
    try:
        if len(payload) > FEED_REPLY_BYTES:
            raise Unreadable(f"the message is larger than {FEED_REPLY_BYTES // 2**20} MiB")
        document = parse_json(payload)
        harvest = settings.read_document(document, check_name(station) if station else None)
    except (Unreadable, ValueError) as error:
        if is_will_text(payload):
            return Harvest()
        harvest = Harvest(problems=[str(error)], alive=[station] if station else [])
    else:
        if not _gives_status(settings, document, harvest) and is_will_document(document, harvest.readings):
            return Harvest()
    harvest.problems = [f"on {topic[:100]!r}: {problem}" for problem in harvest.problems]
    return harvest


def _gives_status(shape: Shape, document: Any, harvest: Harvest) -> bool:
    path = shape.fields["status"].path if "status" in shape.fields else "status"
    return bool(harvest.readings) and (shape.records is not None or lookup(document, path) is not None)


@dataclass(frozen=True)
class MqttFeed(Listening):
    settings: SubscriberSettings
    context: Context
    topic: str
    read: Callable[[str, bytes], list[Harvest]]
    silent_after: float | None = None  # where the sender never stays quiet, the broker alone is no sign of it
    _strays: set[str] = field(default_factory=set)

    async def listen(self, inbox: Inbox) -> None:
        session = self._session()
        try:
            async with connected(self.settings, self.context.timeout, session) as broker:
                await self._subscribe(broker, session.client_id)
                if self.silent_after is None:
                    inbox.connected()
                while True:
                    async with asyncio.timeout(self.silent_after):
                        batch = await broker.take(_MAX_BATCH)
                    strays = self._outside_our_topic(batch)
                    # A retained message is old news, not a sign of life, and an empty one only clears it.
                    news = [m for m in batch if m.payload and not m.retain and m.topic.value not in strays]
                    await inbox.store([found for m in news for found in self.read(m.topic.value, m.payload)])
                    broker.acknowledge(batch)
                    await self._drop_subscriptions(broker, strays)
        except TimeoutError:
            raise Unreachable(f"nothing on {self.topic} for {self.silent_after:g} s") from None

    def _session(self) -> Session:
        context, given = self.context, self.settings.client_id
        if context.instance:
            return Session(given or f"refwatch-{context.instance}-{context.name}", persistent=True)
        # A probe must leave no queue behind, and must not wipe the daemon's.
        return Session(f"{given or 'refwatch'}-probe", persistent=False)

    async def _subscribe(self, broker: Connection, client_id: str) -> None:
        await broker.subscribe(self.topic)
        if known := self.context.subscriptions:
            if (old := known.topic(client_id)) and old != self.topic:
                await broker.unsubscribe([old])
            known.remember(client_id, self.topic)

    def _outside_our_topic(self, messages: list[aiomqtt.Message]) -> set[str]:
        ours = _SHARED.sub("", self.topic)
        return {topic for topic in {m.topic.value for m in messages} if not topic_matches_sub(ours, topic)}

    async def _drop_subscriptions(self, broker: Connection, strays: set[str]) -> None:
        """Drop a subscription that we have no note of, by naming every filter that could have brought its message."""
        for topic in sorted(strays - self._strays)[: _GUESSES - len(self._strays)]:
            self._strays.add(topic)
            await broker.unsubscribe([each for each in _filters_for(topic) if each != self.topic])


def _filters_for(topic: str) -> list[str]:
    levels = [(level, "+") for level in topic.split("/")]
    depths = range(min(len(levels), _GUESSED_LEVELS) + 1)
    open_ended = ["/".join([*start, "#"]) for depth in depths for start in product(*levels[:depth])]
    whole = ["/".join(each) for each in product(*levels)] if len(levels) <= _GUESSED_LEVELS else [topic]
    return whole + open_ended
