"""A status page of no real make, as JSON, XML and text, behind Digest authentication."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from urllib.request import parse_http_list, parse_keqv_list

from aiohttp import web

from simulators.receiver import Receiver
from simulators.site import PASSWORD, USERNAME, Site

_REALM = "status"
_FIELDS = {
    "uptime_s": "up_seconds",
    "voltage_v": {"path": "supply_mv", "unit": "mV"},
    "temperature_c": {"path": "board_f", "unit": "F"},
    "storage_free_pct": {"path": "disk_used_pct", "scale": -1, "offset": 100},
    "satellites": "tracked",
    "serial": "serial",
}


def _md5(*parts: str) -> str:
    return hashlib.md5(":".join(parts).encode(errors="replace"), usedforsecurity=False).hexdigest()


@dataclass
class StatusPageServer:
    receiver: Receiver
    now: Callable[[], float]

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        now = self.now()
        nonce = _md5(self.receiver.station, str(self.receiver.state(now).session))
        if not self._is_signed(request, nonce):
            challenge = f'Digest realm="{_REALM}", nonce="{nonce}", qop="auth", algorithm=MD5'
            return web.Response(status=401, headers={"WWW-Authenticate": challenge})
        sample = self.receiver.sample(now)
        values = {
            "up_seconds": int(sample.uptime_s),
            "supply_mv": round(1000 * sample.voltage_v),
            "board_f": round(sample.temperature_c * 1.8 + 32, 2),
            "disk_used_pct": round(100 - sample.storage_free_pct, 2),
            "tracked": sample.satellites,
            "serial": sample.serial,
        }
        if request.path == "/status.json":
            return web.json_response({"status": values})
        if request.path == "/status.xml":
            elements = "".join(f"<{name}>{escape(str(value))}</{name}>" for name, value in values.items())
            return web.Response(text=f"<status>{elements}</status>", content_type="text/xml")
        if request.path == "/status.txt":
            return web.Response(text="".join(f"{name}: {value}\n" for name, value in values.items()))
        return web.Response(status=404)

    @staticmethod
    def _is_signed(request: web.BaseRequest, nonce: str) -> bool:
        scheme, _, rest = request.headers.get("Authorization", "").partition(" ")
        try:
            given = parse_keqv_list(parse_http_list(rest))
            asked = _md5(request.method, request.raw_path)
            expected = _md5(_md5(USERNAME, _REALM, PASSWORD), nonce, given["nc"], given["cnonce"], "auth", asked)
            return scheme == "Digest" and given["response"] == expected
        except (ValueError, LookupError):
            return False


async def start(site: Site, receivers: list[Receiver]) -> None:
    for receiver in receivers:
        url = await site.serve_http(site.over_link(receiver, StatusPageServer(receiver, site.fleet.now).handle))
        login = {"username": USERNAME, "password": PASSWORD}
        site.add_source(receiver, type="http", url=f"{url}/status.json", **login, fields=dict(_FIELDS))
