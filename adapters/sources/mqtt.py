"""Readings as JSON on an MQTT topic: QoS 1, a persistent session, and no acknowledgement before the commit."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import aiomqtt
from pydantic import field_validator

from adapters.errors import Refused, Unreachable, Unreadable
from adapters.http import FEED_REPLY_BYTES
from adapters.mqtt import BrokerSettings, Mailbox, explain
from adapters.settings import check_name
from adapters.sources.base import Context, Harvest, Inbox, Listening, SourceSettings
from adapters.sources.documents import lookup, parse_json
from adapters.sources.mapping import Shape
from adapters.sources.wills import is_will_document, is_will_text

_MAX_BATCH = 1000
_MAX_WAITING = 100_000  # only QoS 0 can pile up; the broker holds back the rest until we acknowledge
_SUBSCRIPTION_REFUSED = 0x80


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
    levels = zip(settings.topic.split("/"), topic.split("/"), strict=False)
    station = next((level for pattern, level in levels if pattern == "+"), None)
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

    async def listen(self, inbox: Inbox) -> None:
        context = self.context
        client = self.settings.client(
            context.timeout,
            identifier=self.settings.client_id or f"refwatch-{context.instance}-{context.name}",
            clean_session=not context.instance,  # a probe must leave no queue behind
            max_queued_incoming_messages=_MAX_WAITING,
        )
        mailbox = Mailbox(client)
        try:
            async with client:
                granted = await client.subscribe(self.topic, qos=1)
                if getattr(granted[0], "value", granted[0]) >= _SUBSCRIPTION_REFUSED:
                    raise Refused(f"the broker refused the subscription to {self.topic}")
                if self.silent_after is None:
                    inbox.connected()
                while True:
                    async with asyncio.timeout(self.silent_after):
                        batch = await mailbox.take(_MAX_BATCH)
                    # A retained message is old news, not a sign of life, and an empty one only clears it.
                    news = [message for message in batch if message.payload and not message.retain]
                    await inbox.store([found for m in news for found in self.read(m.topic.value, m.payload)])
                    mailbox.acknowledge(batch)
        except aiomqtt.MqttError as error:
            raise explain(error) from None
        except TimeoutError:
            raise Unreachable(f"nothing on {self.topic} for {self.silent_after:g} s") from None
