"""Connections to an MQTT broker: version 5 where it has that, since only there does it say what it refuses.

aiomqtt acknowledges a message on arrival, and drops what the broker says of a connection or a publish. Only its
private paho client can do better, and `Connection` is the one place that reaches into it.
"""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Awaitable
from contextlib import asynccontextmanager, suppress
from typing import Annotated, Any, NamedTuple, Self, TypeVar
from urllib.parse import urlsplit

import aiomqtt
from aiomqtt import ProtocolVersion
from aiomqtt.exceptions import MqttConnectError
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from pydantic import SecretStr

from adapters.delivery import Blame, Declined, TryLater
from adapters.errors import Refused, SourceError, Unreachable
from adapters.settings import url_with
from adapters.tls import TlsSettings

T = TypeVar("T")

_KEEPALIVE_S = 30
_FIRST_PATIENCE_S = 2.0  # with a broker that does not answer version 5
_SLOWEST_BYTES_PER_S = 2000  # a backlog takes its time on a mountain's modem
_MAX_WAITING = 100_000  # only QoS 0 can pile up; the broker holds back the rest until we acknowledge
_PUBLISH_OVERHEAD = 10  # bytes, beside the topic and the payload
_NEVER_EXPIRES = 2**32 - 1
_FILTERS_PER_PACKET = 8  # the most that AWS IoT takes

# MQTT 5's reason codes. paho turns those of 3.1.1 into them.
_FIRST_ERROR = 0x80
_OTHER_VERSION = (0x81, 0x82, 0x84)
_LOGIN_REFUSED = (0x86, 0x87)
_NOT_THE_MESSAGE = (0x87, 0x89, 0x8B, 0x90, 0x96, 0x97)
_TOO_LARGE = 0x95


class BrokerSettings(TlsSettings):
    url: Annotated[str, url_with("mqtt", "mqtts")]
    username: str | None = None
    password: SecretStr | None = None


class Session(NamedTuple):
    """A subscriber's name at the broker, and whether the broker queues for it while it is away."""

    client_id: str
    persistent: bool


class _NoAnswer(aiomqtt.MqttError):
    """The broker was reached, and then hung up or kept silent."""


class Connection:
    """Good for one attempt, since no client can be trusted after a lost connection."""

    def __init__(self, broker: BrokerSettings, timeout: float, version: ProtocolVersion, session: Session | None):
        url = urlsplit(broker.url)
        secure = url.scheme == "mqtts"
        self._client = aiomqtt.Client(
            url.hostname or "",
            url.port or (8883 if secure else 1883),
            username=broker.username,
            password=broker.password.get_secret_value() if broker.password else None,
            tls_context=broker.tls_context() if secure else None,
            timeout=timeout,
            keepalive=_KEEPALIVE_S,
            protocol=version,
            max_queued_incoming_messages=_MAX_WAITING,
            **(_session_options(session, version) if session else {}),
        )
        self._largest_packet = math.inf
        self._answer: ReasonCode | None = None  # to the latest publish
        self._farewell: ReasonCode | None = None
        self._lost: asyncio.Future[None] = asyncio.Future()
        self._paho = self._client._client
        self._paho.manual_ack_set(True)
        self._paho.on_connect, self._paho.on_publish = self._on_connect, self._on_publish
        self._paho.on_disconnect = self._on_disconnect

    def _on_connect(self, paho: Any, user: Any, flags: Any, reason: ReasonCode, properties: Any) -> None:
        self._largest_packet = getattr(properties, "MaximumPacketSize", math.inf)
        self._client._on_connect(paho, user, flags, reason, properties)

    def _on_publish(self, paho: Any, user: Any, mid: int, reason: ReasonCode, properties: Any) -> None:
        self._answer = reason
        self._client._on_publish(paho, user, mid, reason, properties)

    def _on_disconnect(self, paho: Any, user: Any, flags: Any, reason: ReasonCode, properties: Any) -> None:
        self._farewell = reason if flags.is_disconnect_packet_from_server else None
        self._client._on_disconnect(paho, user, flags, reason, properties)
        if not self._lost.done():
            self._lost.set_result(None)

    @property
    def is_lost(self) -> bool:
        return self._lost.done() or self._client._disconnected.done()

    async def _unless_lost(self, call: Awaitable[T]) -> T:
        """Await one of aiomqtt's calls, which would sit out its whole time on a connection that is gone."""
        task = asyncio.ensure_future(call)
        ends: list[asyncio.Future[Any]] = [task, self._lost, self._client._disconnected]
        try:
            await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
            await asyncio.wait([task], timeout=0.05)  # the broker's answer may have come just before it hung up
            if not task.done():
                raise _NoAnswer(f"it hung up: {self._farewell}" if self._farewell else "it hung up")
            return task.result()
        finally:
            task.cancel()

    async def open(self, patience: float = math.inf) -> Self:
        """Connect, and wait for the broker's answer no longer than `patience` or the timeout."""
        timeout = self._client.timeout
        self._client.timeout = min(timeout, patience)
        try:
            await self._unless_lost(self._client.__aenter__())
        except BaseException as error:
            silent = type(error) is aiomqtt.MqttError and self._paho.socket() is not None
            self._abort()
            if silent:
                raise _NoAnswer("it does not answer") from None
            raise
        self._client.timeout = timeout
        return self

    async def close(self) -> None:
        try:
            if not self.is_lost:
                with suppress(aiomqtt.MqttError, TimeoutError):
                    await asyncio.wait_for(self._client.__aexit__(None, None, None), 1)
        finally:
            self._abort()

    def _abort(self) -> None:
        self._paho._sock_close()
        if self._client._disconnected.done() and not self._client._disconnected.cancelled():
            self._client._disconnected.exception()  # or asyncio logs that nobody looked at it

    async def publish(self, topic: str, payload: bytes) -> None:
        """Returns once the broker has taken the message at QoS 1. Raises TryLater."""
        if len(topic.encode()) + len(payload) + _PUBLISH_OVERHEAD > self._largest_packet:
            raise Declined(f"the broker takes no packet over {self._largest_packet:,} bytes", Blame.CERTAIN)
        timeout, self._answer = self._client.timeout + len(payload) / _SLOWEST_BYTES_PER_S, None
        try:
            await self._unless_lost(self._client.publish(topic, payload, qos=1, timeout=timeout))
        except aiomqtt.MqttError as error:
            self._abort()
            self._lost.cancel()
            if not (self._farewell and self._farewell.value >= _FIRST_ERROR):
                raise Declined(f"the broker did not acknowledge a message ({error})") from None
        answer = self._answer or self._farewell
        if answer and answer.value >= _FIRST_ERROR:
            reason = f"the broker refused a message on {topic}: {str(answer).lower()}"
            if answer.value in _NOT_THE_MESSAGE:
                raise TryLater(reason)
            raise Declined(reason, Blame.CERTAIN if answer.value == _TOO_LARGE else Blame.POSSIBLE)

    async def subscribe(self, topic: str) -> None:
        granted = await self._unless_lost(self._client.subscribe(topic, qos=1))
        if getattr(granted[0], "value", granted[0]) >= _FIRST_ERROR:
            raise Refused(f"the broker refused the subscription to {topic}")

    async def unsubscribe(self, topics: list[str]) -> None:
        for start in range(0, len(topics), _FILTERS_PER_PACKET):
            await self._unless_lost(self._client.unsubscribe(topics[start : start + _FILTERS_PER_PACKET]))

    async def take(self, most: int) -> list[aiomqtt.Message]:
        """Wait for one message, and add those already here: the broker sends only a few ahead of our acks."""
        first, queue = await anext(self._client.messages), self._client._queue
        return [first, *(queue.get_nowait() for _ in range(min(queue.qsize(), most - 1)))]

    def acknowledge(self, messages: list[aiomqtt.Message]) -> None:
        for message in messages:
            self._paho.ack(message.mid, message.qos)


def _session_options(session: Session, version: ProtocolVersion) -> dict[str, Any]:
    if version is not ProtocolVersion.V5:
        return {"identifier": session.client_id, "clean_session": not session.persistent}
    properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
    properties.SessionExpiryInterval = _NEVER_EXPIRES if session.persistent else 0
    return {"identifier": session.client_id, "clean_start": not session.persistent, "properties": properties}


async def connect(broker: BrokerSettings, timeout: float, session: Session | None = None) -> Connection:
    """Connect with MQTT 5, or with 3.1.1 if the broker turns that down. Raises aiomqtt.MqttError."""

    def attempt(version: ProtocolVersion) -> Connection:
        return Connection(broker, timeout, version, session)

    try:
        return await attempt(ProtocolVersion.V5).open(_FIRST_PATIENCE_S)
    except MqttConnectError as error:
        if _code(error) not in _OTHER_VERSION:
            raise
    except _NoAnswer:
        # That is how some brokers turn it down. A bad link does the same, and must not cost us version 5,
        # so it gets another chance just after the link has been shown to work.
        began = time.monotonic()
        await (await attempt(ProtocolVersion.V311).open()).close()
        with suppress(_NoAnswer, MqttConnectError):
            return await attempt(ProtocolVersion.V5).open(_FIRST_PATIENCE_S + 3 * (time.monotonic() - began))
    return await attempt(ProtocolVersion.V311).open()


@asynccontextmanager
async def connected(broker: BrokerSettings, timeout: float, session: Session) -> AsyncIterator[Connection]:
    """A subscriber's connection, whose every failure is a SourceError."""
    try:
        connection = await connect(broker, timeout, session)
        try:
            yield connection
        finally:
            await connection.close()
    except aiomqtt.MqttError as error:
        raise _explain(error) from None


class Publisher:
    """Publishes on one topic, over a connection that is made when it is needed."""

    def __init__(self, broker: BrokerSettings, topic: str, timeout: float) -> None:
        self._broker, self._topic, self._timeout = broker, topic, timeout
        self._connection: Connection | None = None

    async def publish(self, payload: bytes) -> None:
        """Raises TryLater."""
        if self._connection is None or self._connection.is_lost:
            await self.close()
            try:
                self._connection = await connect(self._broker, self._timeout)
            except aiomqtt.MqttError as error:
                raise TryLater(str(_explain(error))) from None
        await self._connection.publish(self._topic, payload)

    async def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            await connection.close()


def _code(error: MqttConnectError) -> Any:
    return getattr(error.rc, "value", error.rc)


def _explain(error: aiomqtt.MqttError) -> SourceError:
    if isinstance(error, MqttConnectError) and _code(error) in _LOGIN_REFUSED:
        return Refused("the broker refused the login")
    return Unreachable(f"no connection to the broker ({error})")
