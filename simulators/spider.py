"""Spider Business Center's login and sites API. Names follow two public clients; the error replies are guesses."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field

from aiohttp import web

from simulators.receiver import Receiver
from simulators.site import PASSWORD, USERNAME, Site, hang_up


def sites(receivers: list[Receiver], now: float) -> dict[str, object]:
    return {"sites": [_site(receiver, now) for receiver in receivers]}


def _site(receiver: Receiver, now: float) -> dict[str, object]:
    receiving = receiver.reachable(now) and "garbled_reply" not in receiver.state(now).faults
    return {
        "siteCode": receiver.station,
        "connected": receiver.reachable(now) or receiver.relay_lingers(now),
        "receivingData": receiving,
        "usedForNetworkProcessing": receiving,
        "siteServerName": "simulated",
        "receiverType": receiver.model,
    }


@dataclass
class SpiderServer:
    receivers: list[Receiver]
    now: Callable[[], float]
    down: bool = False
    logins: int = 0
    tokens: set[str] = field(default_factory=set)

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        if self.down:
            return hang_up(request)
        if (request.method, request.path) == ("POST", "/SBC/API/login"):
            return await self._log_in(request)
        if request.path != "/SBC/API/sites":
            return web.Response(status=404)
        if request.headers.get("X-SBC-Auth") not in self.tokens:
            return web.Response(status=401)
        return web.json_response(sites(self.receivers, self.now()))

    async def _log_in(self, request: web.BaseRequest) -> web.Response:
        self.logins += 1
        try:
            login = {key.lower(): value for key, value in (await request.json()).items()}
        except (ValueError, AttributeError):
            return web.Response(status=400)
        if (login.get("username"), login.get("password")) != (USERNAME, PASSWORD):
            return web.Response(status=401)
        self.tokens.add(token := secrets.token_hex(16))
        return web.json_response({}, headers={"X-SBC-Auth": token})


async def start(site: Site, receivers: list[Receiver]) -> None:
    server = site.servers["spider"] = SpiderServer(receivers, site.fleet.now)
    url = await site.serve_http(server.handle)
    site.feeds.append({"type": "spider", "url": url, "username": USERNAME, "password": PASSWORD})
