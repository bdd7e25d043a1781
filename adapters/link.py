"""One TCP, TLS or serial connection. Bytes go straight to a parser, so nothing queues here."""

import asyncio
import os
import socket
import ssl
from collections.abc import Callable
from contextlib import suppress
from typing import cast
from urllib.parse import urlsplit

from adapters import trace
from adapters.errors import Unreachable, Unreadable
from adapters.tls import HANDSHAKE_FAILED, UNTRUSTED, TlsSettings

_SECURE = ("tls", "https", "ntrips")


class Link(asyncio.Protocol):
    def __init__(self, take: Callable[[bytes], None]) -> None:
        self._take = take
        self._trace = trace.current()
        self._time = asyncio.get_running_loop().time
        self._transport: asyncio.Transport | None = None
        self._changed = asyncio.Event()
        self._error: Exception | None = None
        self._heard_at = self._time()
        self.received = 0
        self.closed = False

    @property
    def quiet_s(self) -> float:
        return self._time() - self._heard_at

    async def connect(self, url: str, default_port: int, tls: TlsSettings, timeout: float) -> None:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port or default_port
        context = tls.tls_context() if parts.scheme in _SECURE else None
        trace.note(f"connecting to {host}, port {port}{', with TLS' if context else ''}")
        try:
            async with asyncio.timeout(timeout):
                await asyncio.get_running_loop().create_connection(lambda: self, host, port, ssl=context)
        except TimeoutError:
            raise Unreachable(f"no connection within {timeout:g} s") from None
        except ssl.SSLCertVerificationError:
            raise Unreadable(UNTRUSTED) from None
        except ssl.SSLError:
            raise Unreadable(HANDSHAKE_FAILED) from None
        except socket.gaierror:
            raise Unreachable("its host name does not resolve") from None
        except OSError as error:
            raise Unreachable(_cause(error, "the connection failed")) from None

    async def open_serial(self, url: str, baud: int) -> None:
        from serial_asyncio_fast import create_serial_connection

        device = url.removeprefix("serial://")
        trace.note(f"opening {device} at {baud} baud")
        try:
            loop = asyncio.get_running_loop()
            self._transport, _ = await create_serial_connection(loop, lambda: self, device, baudrate=baud)
        except (OSError, ValueError) as error:
            raise Unreachable(f"cannot open {device}: {_cause(error, 'it is not a usable serial port')}") from None

    def send(self, data: bytes) -> None:
        if self._transport and not self.closed:
            if self._trace:
                self._trace.add(">", data)
            self._transport.write(data)

    async def wait(self, done: Callable[[], object], seconds: float) -> bool:
        """Until `done`, the end of the connection, or the time is up. Raises what the parser raised."""
        if not (self.closed or done()):
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    while not (self.closed or done()):
                        self._changed.clear()
                        await self._changed.wait()
        if error := self._error:
            self._error = None
            raise error
        return bool(done())

    def close(self) -> None:
        if self._transport and not self.closed:
            self._transport.abort()
        self.connection_lost(None)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self.closed = True
        self._changed.set()

    def data_received(self, data: bytes) -> None:
        self._heard_at = self._time()
        self.received += len(data)
        if self._trace:
            self._trace.add("<", data)
        try:
            self._take(data)
        except Exception as error:  # left to asyncio, a fault of ours would look like a silent receiver
            self._error = error
            self.close()
        self._changed.set()


def _cause(error: Exception, otherwise: str) -> str:
    number = getattr(error, "errno", None)
    return os.strerror(number).lower() if number else otherwise
