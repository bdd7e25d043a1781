"""Readings as JSON on an MQTT topic: QoS 1, a persistent session, and no acknowledgement before the commit."""

from typing import ClassVar

import aiomqtt
from pydantic import field_validator

from adapters.errors import Refused, Unreadable
from adapters.http import FEED_REPLY_BYTES
from adapters.mqtt import BrokerSettings, ManualAcks, explain
from adapters.settings import check_name
from adapters.sources.base import Context, Harvest, Inbox, Listening, SourceSettings
from adapters.sources.mapping import Shape

_MAX_BATCH = 1000
_MAX_WAITING = 100_000  # only QoS 0 can pile up; the broker holds back the rest until we acknowledge
_SUBSCRIPTION_REFUSED = 0x80


class MqttSettings(SourceSettings, BrokerSettings, Shape):
    polled: ClassVar[bool] = False

    topic: str = "refwatch/stations/+/status"
    client_id: str | None = None

    @field_validator("topic")
    @classmethod
    def _valid_filter(cls, topic: str) -> str:
        try:
            aiomqtt.Wildcard(topic)
        except ValueError:
            raise ValueError("is not an MQTT topic filter: + and # must each fill a whole level") from None
        return topic

    def open(self, context: Context) -> Listening:
        return MqttFeed(self, context)


def read_message(settings: MqttSettings, topic: str, payload: bytes) -> Harvest:
    """A message that names no station is about the one at the filter's first +."""
    levels = zip(settings.topic.split("/"), topic.split("/"), strict=False)
    station = next((level for pattern, level in levels if pattern == "+"), None)
    try:
        if len(payload) > FEED_REPLY_BYTES:
            raise Unreadable(f"the message is larger than {FEED_REPLY_BYTES // 2**20} MiB")
        harvest = settings.read(payload, check_name(station) if station else None)
    except (Unreadable, ValueError) as error:
        harvest = Harvest(problems=[str(error)])
    harvest.problems = [f"on {topic[:100]!r}: {problem}" for problem in harvest.problems]
    return harvest


class MqttFeed(Listening):
    def __init__(self, settings: MqttSettings, context: Context) -> None:
        self._settings = settings
        self._context = context

    async def listen(self, inbox: Inbox) -> None:
        settings, context = self._settings, self._context
        client = settings.client(
            context.timeout,
            identifier=settings.client_id or f"refwatch-{context.instance}-{context.name}",
            clean_session=not context.instance,  # a probe must leave no queue behind
            max_queued_incoming_messages=_MAX_WAITING,
        )
        acks = ManualAcks(client)
        try:
            async with client:
                granted = await client.subscribe(settings.topic, qos=1)
                if getattr(granted[0], "value", granted[0]) >= _SUBSCRIPTION_REFUSED:
                    raise Refused(f"the broker refused the subscription to {settings.topic}")
                inbox.connected()
                async for first in client.messages:
                    # Take what is waiting and no more: the broker sends only a few ahead of our acknowledgements.
                    waiting = min(len(client.messages), _MAX_BATCH)
                    batch = [first, *[await anext(client.messages) for _ in range(waiting)]]
                    # A retained message is old news, not a sign of life, and an empty one only clears it.
                    news = [message for message in batch if message.payload and not message.retain]
                    await inbox.store([read_message(settings, m.topic.value, m.payload) for m in news])
                    for message in batch:
                        acks.acknowledge(message)
        except aiomqtt.MqttError as error:
            raise explain(error) from None
