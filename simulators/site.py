"""What every simulated server needs: a loopback port, and the faults of a link."""

import asyncio
import socket
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from typing import Any

from aiohttp import web

from simulators.fleet import Fleet
from simulators.receiver import Receiver

HOST = "127.0.0.1"
USERNAME = "viewer"
PASSWORD = "simulated"
SLOW_REPLY_S = 15.0  # longer than refwatch's default timeout

Handler = Callable[[web.BaseRequest], Awaitable[web.StreamResponse]]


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

    def over_link(self, receiver: Receiver, handler: Handler) -> Handler:
        """The handler as seen through the station's faults."""

        async def handle(request: web.BaseRequest) -> web.StreamResponse:
            now = self.fleet.now()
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
    with socket.create_server((HOST, 0)) as listener:
        port: int = listener.getsockname()[1]
        return port
