"""Connections to an MQTT broker."""

from typing import Annotated, Any
from urllib.parse import urlsplit

import aiomqtt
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
        """A client cannot be trusted after a lost connection, so make one for each attempt."""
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
    if isinstance(error, aiomqtt.MqttCodeError) and getattr(error.rc, "value", error.rc) in _LOGIN_REFUSED:
        return Refused("the broker refused the login")
    return Unreachable(f"no connection to the broker ({error})")


class ManualAcks:
    """aiomqtt acknowledges on arrival, so a crash would lose what was not yet stored.

    Only its private paho client can wait. This class is the one place that reaches into it.
    """

    def __init__(self, client: aiomqtt.Client) -> None:
        self._paho = client._client
        self._paho.manual_ack_set(True)

    def acknowledge(self, message: aiomqtt.Message) -> None:
        self._paho.ack(message.mid, message.qos)
