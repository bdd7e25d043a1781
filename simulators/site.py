"""What every simulated server needs: a loopback port, and the faults of a link."""

import asyncio
import socket
from base64 import b64encode
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass, field
from typing import Any

from aiohttp import web

from simulators.fleet import Fleet
from simulators.receiver import Receiver

HOST = "127.0.0.1"
USERNAME = "viewer"
PASSWORD = "simulated"
SLOW_REPLY_S = 15.0  # longer than refwatch's default timeout
BASIC_LOGIN = f"Basic {b64encode(f'{USERNAME}:{PASSWORD}'.encode()).decode()}"
_LONGEST_COMMAND = 1000

Handler = Callable[[web.BaseRequest], Awaitable[web.StreamResponse]]
Talk = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None]]
Answer = Callable[[str], bytes]
Encode = Callable[[Receiver, float], bytes]


@dataclass
class Site:
    """A fleet being served. `sources` and `feeds` are the config tables that reach it."""

    fleet: Fleet
    stack: AsyncExitStack
    interval: float
    broker: str | None = None
    sources: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    feeds: list[dict[str, Any]] = field(default_factory=list)
    servers: dict[str, Any] = field(default_factory=dict)  # by station or feed, to look at or adjust

    async def serve_http(self, handler: Handler) -> str:
        runner = web.ServerRunner(web.Server(handler, access_log=None, handler_cancellation=True), shutdown_timeout=0.1)
        await runner.setup()
        self.stack.push_async_callback(runner.cleanup)
        await web.TCPSite(runner, HOST, 0).start()
        return f"http://{HOST}:{runner.addresses[0][1]}"

    async def serve_tcp(self, talk: Talk) -> int:
        """Returns the port."""
        talks: set[asyncio.Task[None]] = set()

        async def run(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            with suppress(OSError, EOFError, ValueError, asyncio.LimitOverrunError):  # a client may do anything
                await talk(reader, writer)

        def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            talks.add(task := asyncio.create_task(run(reader, writer)))
            task.add_done_callback(talks.discard)
            task.add_done_callback(lambda _: writer.close())

        async def stop() -> None:
            server.close()
            for task in talks:
                task.cancel()
            await asyncio.gather(*talks, return_exceptions=True)

        server = await asyncio.start_server(accept, HOST, 0)
        self.stack.push_async_callback(stop)
        port: int = server.sockets[0].getsockname()[1]
        return port

    def add_source(self, receiver: Receiver, **table: Any) -> None:
        self.sources.setdefault(receiver.station, []).append(table)

    def is_sending(self, receiver: Receiver) -> bool:
        now = self.fleet.now()
        return receiver.reachable(now) and "slow_reply" not in receiver.state(now).faults

    def as_received(self, receiver: Receiver, data: bytes) -> bytes:
        """On a garbled link no message survives."""
        if "garbled_reply" not in receiver.state(self.fleet.now()).faults:
            return data
        return bytes(byte ^ 0x95 if index % 7 == 0 else byte for index, byte in enumerate(data))

    async def epochs(self, receiver: Receiver, encode: Encode, keep_alive: bytes) -> AsyncIterator[bytes]:
        """A stream's output, twice in an interval and at least once a second, until its link or receiver goes.

        A relay that outlives the receiver holds the stream open, and sends `keep_alive`.
        """
        while receiver.reachable(now := self.fleet.now()) or receiver.relay_lingers(now):
            if receiver.relay_lingers(now):
                yield keep_alive
            elif self.is_sending(receiver):
                yield self.as_received(receiver, encode(receiver, now))
            await asyncio.sleep(min(1.0, self.interval / 2))

    async def serve_stream(self, receiver: Receiver, encode: Encode, keep_alive: bytes = b"") -> str:
        async def talk(_: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            async for data in self.epochs(receiver, encode, keep_alive):
                writer.write(data)
                await writer.drain()

        return f"tcp://{HOST}:{await self.serve_tcp(talk)}"

    async def serve_commands(
        self, receiver: Receiver, greeting: bytes, session: Callable[[], Answer], *, reports_failure: bool = False
    ) -> str:
        """A port that answers lines. `session` is called for each connection."""

        def answers() -> bool:
            now = self.fleet.now()
            return receiver.reachable(now) or (reports_failure and receiver.reports_failure(now))

        async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            if "slow_reply" in receiver.state(self.fleet.now()).faults:
                await asyncio.sleep(SLOW_REPLY_S)
            reply, answer = greeting, session()
            while answers():
                writer.write(reply)
                await writer.drain()
                line = b""
                while (byte := await reader.readexactly(1)) not in b"\r\n" or not line:
                    line = (line + byte).lstrip()[:_LONGEST_COMMAND]
                reply = answer(line.decode("latin-1").strip())

        return f"tcp://{HOST}:{await self.serve_tcp(talk)}"

    def over_link(self, receiver: Receiver, handler: Handler) -> Handler:
        """The handler as seen through the station's faults."""

        async def handle(request: web.BaseRequest) -> web.StreamResponse:
            now = self.fleet.now()
            if receiver.relay_lingers(now):
                return web.Response(status=502, text="<html><h1>502 Bad Gateway</h1></html>", content_type="text/html")
            if not receiver.reachable(now):
                return hang_up(request)
            faults = receiver.state(now).faults
            if "slow_reply" in faults:
                await asyncio.sleep(SLOW_REPLY_S)
            response = await handler(request)
            if "garbled_reply" in faults and isinstance(response, web.Response) and isinstance(response.body, bytes):
                response.body = response.body[: len(response.body) // 2] + b"\xff\x00\xfe"
            return response

        return handle


def hang_up(request: web.BaseRequest) -> web.StreamResponse:
    if request.transport:
        request.transport.abort()
    return web.Response()


def free_port() -> int:
    """Return a port that a server can bind, and that the system gives to nobody else for about a minute."""
    with socket.create_server((HOST, 0)) as listener, socket.create_connection(listener.getsockname()):
        listener.accept()[0].close()  # the end that closes first lingers in TIME_WAIT, which holds the port
        port: int = listener.getsockname()[1]
        return port
