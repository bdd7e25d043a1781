"""Connections to an MQTT broker."""

from typing import Annotated, Any
from urllib.parse import urlsplit

import aiomqtt
from aiomqtt.exceptions import MqttConnectError
from pydantic import SecretStr

from adapters.errors import Refused, SourceError, Unreachable
from adapters.settings import url_with
from adapters.tls import TlsSettings

_KEEPALIVE_S = 30
_LOGIN_REFUSED = (4, 5, 134, 135)  # MQTT 3.1.1's return codes, and MQTT 5's that paho turns them into


class BrokerSettings(TlsSettings):
    url: Annotated[str, url_with("mqtt", "mqtts")]
    username: str | None = None
    password: SecretStr | None = None

    def client(self, timeout: float, **options: Any) -> aiomqtt.Client:
        """Return a new client. Make one for each attempt, since none can be trusted after a lost connection."""
        url = urlsplit(self.url)
        secure = url.scheme == "mqtts"
        return aiomqtt.Client(
            url.hostname or "",
            url.port or (8883 if secure else 1883),
            username=self.username,
            password=self.password.get_secret_value() if self.password else None,
            tls_context=self.tls_context() if secure else None,
            timeout=timeout,
            keepalive=_KEEPALIVE_S,
            **options,
        )


def explain(error: aiomqtt.MqttError) -> SourceError:
    if isinstance(error, MqttConnectError) and getattr(error.rc, "value", error.rc) in _LOGIN_REFUSED:
        return Refused("the broker refused the login")
    return Unreachable(f"no connection to the broker ({error})")


class Mailbox:
    """A client's incoming messages, which are acknowledged only when we say so.

    aiomqtt acknowledges on arrival, so a crash would lose what was not yet stored. Only its private paho
    client can wait. This class is the one place that reaches into it.
    """

    def __init__(self, client: aiomqtt.Client) -> None:
        self._client = client
        client._client.manual_ack_set(True)

    async def take(self, most: int) -> list[aiomqtt.Message]:
        """Wait for one message, and add those already here: the broker sends only a few ahead of our acks."""
        first, queue = await anext(self._client.messages), self._client._queue
        return [first, *(queue.get_nowait() for _ in range(min(queue.qsize(), most - 1)))]

    def acknowledge(self, messages: list[aiomqtt.Message]) -> None:
        for message in messages:
            self._client._client.ack(message.mid, message.qos)
