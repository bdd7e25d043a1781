"""A short cut for the request that a poller repeats all day: a plain GET that gets a plain 200.

It halves the cost of a poll. It handles nothing else: whatever is unusual about a reply,
the caller asks again the long way, and so every rule about cookies, redirects and errors stays in one place.
"""

import asyncio
from typing import cast

import httptools

_UNUSUAL_HEADERS = (b"set-cookie", b"content-encoding")


class KeepAlive(asyncio.Protocol):
    """One connection, which takes one request at a time."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._loop = asyncio.get_running_loop()
        self._parser = httptools.HttpResponseParser(self)
        self._transport: asyncio.Transport | None = None
        self._reply: asyncio.Future[bytes | None] | None = None
        self._chunks: list[bytes] = []
        self.received = 0  # bytes, in answer to the latest request

    @property
    def is_open(self) -> bool:
        return self._transport is not None

    async def ask(self, request: bytes, timeout: float) -> bytes | None:
        """The body, or None if anything was out of the ordinary. Raises TimeoutError."""
        if self._transport is None:
            return None
        self._reply = self._loop.create_future()
        self._chunks, self.received = [], 0
        self._transport.write(request)
        deadline = self._loop.call_later(timeout, self._time_out)
        try:
            return await self._reply
        finally:
            deadline.cancel()

    def _time_out(self) -> None:
        if self._reply and not self._reply.done():
            self._reply.set_exception(TimeoutError())

    def close(self) -> None:
        transport, self._transport = self._transport, None
        if transport:
            transport.abort()
        if self._reply and not self._reply.done():
            self._reply.set_result(None)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self.close()

    def data_received(self, data: bytes) -> None:
        self.received += len(data)
        if self._reply is None or self._reply.done() or self.received > self._max_bytes:
            self.close()
            return
        try:
            self._parser.feed_data(data)
        except (httptools.HttpParserError, httptools.HttpParserUpgrade):
            self.close()

    def on_header(self, name: bytes, value: bytes) -> None:
        if name.lower() in _UNUSUAL_HEADERS:
            self.close()

    def on_body(self, body: bytes) -> None:
        self._chunks.append(body)

    def on_message_complete(self) -> None:
        ordinary = self._parser.get_status_code() == 200 and self._reply is not None and not self._reply.done()
        if ordinary and self._reply:
            self._reply.set_result(b"".join(self._chunks))
        self._chunks = []
        if not (ordinary and self._parser.should_keep_alive()):
            self.close()
