"""A GR50-style web interface.

The paths, the login form and the shape of both bodies follow a capture of a GR10. These are guesses: the
cookie's name, every reply to a missing login, and the `temperature` and `serialNumber` elements.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from typing import Literal

from aiohttp import web

from simulators.receiver import Receiver, Sample
from simulators.site import PASSWORD, USERNAME, Site

_COOKIE = "z9ZAqJtI"
_LOGIN_PAGE = '<!DOCTYPE html><html><form method="post"><input name="j_username"><input name="j_password"></form>'
_CARD_GB = 31.0


def status_xml(sample: Sample, guessed_elements: bool) -> str:
    hours, minutes = divmod(int(sample.uptime_s // 60), 60)
    serial = escape(sample.serial)
    guesses = f"<temperature>{sample.temperature_c} °C</temperature><serialNumber>{serial}</serialNumber>"
    return (
        f"<block><uptime>{hours // 24}d {hours % 24:02d}h {minutes:02d}min</uptime>"
        f"<power><external><voltage>{sample.voltage_v:.1f} V</voltage></external></power>"
        f"<sdCard><state>good</state><availSpPrc>{sample.storage_free_pct}</availSpPrc>"
        f"<totAvailSp>{_CARD_GB * sample.storage_free_pct / 100:.2f} GB</totAvailSp></sdCard>"
        f"{guesses if guessed_elements else ''}</block>"
    )


def tracking_summary(sample: Sample) -> dict[str, object]:
    share, rest = divmod(sample.satellites, 4)
    tracked = {"GPS": share + rest, "GLO": share, "GAL": share, "COM": share}
    systems = {name: {"state": "enabled", "visible": str(n + 1), "trackedL1": str(n)} for name, n in tracked.items()}
    return {
        "POS": {"type": "Navigated"},
        **systems,
        "SBAS": {"state": "disabled", "trackedL1": "0"},
        "OSC": "Internal",
    }


@dataclass
class LeicaServer:
    receiver: Receiver
    now: Callable[[], float]
    refusal: Literal["page", "redirect", "401", "403"] = "page"
    guessed_elements: bool = True
    logins: int = 0
    _sessions: dict[str, int] = field(default_factory=dict)

    async def handle(self, request: web.BaseRequest) -> web.StreamResponse:
        now = self.now()
        generation = self.receiver.state(now).session
        if request.path == "/index.lsp":
            return await self._log_in(request, generation)
        if self._sessions.get(request.cookies.get(_COOKIE, "")) != generation:
            return self._refuse()
        sample = self.receiver.sample(now)
        if request.path == "/ajax_statusblockgeneral/":
            return web.Response(text=status_xml(sample, self.guessed_elements), content_type="text/xml")
        if request.path == "/ajax_tracking_summary/":
            return web.json_response(tracking_summary(sample))
        return web.Response(status=404)

    async def _log_in(self, request: web.BaseRequest, generation: int) -> web.Response:
        if request.method == "POST":
            self.logins += 1
            form = await request.post()
            if (form.get("j_username"), form.get("j_password")) == (USERNAME, PASSWORD):
                session = secrets.token_hex(8)
                self._sessions[session] = generation
                return web.Response(
                    status=302,
                    headers={"Location": "/index.lsp", "Set-Cookie": f"{_COOKIE}={session}; Path=/"},
                )
        return web.Response(text=_LOGIN_PAGE, content_type="text/html")

    def _refuse(self) -> web.Response:
        if self.refusal == "page":
            return web.Response(text=_LOGIN_PAGE, content_type="text/html")
        if self.refusal == "redirect":
            return web.Response(status=302, headers={"Location": "/index.lsp"})
        return web.Response(status=int(self.refusal))


async def start(site: Site, receivers: list[Receiver]) -> None:
    for receiver in receivers:
        server = site.servers[receiver.station] = LeicaServer(receiver, site.fleet.now)
        url = await site.serve_http(site.over_link(receiver, server.handle))
        site.add_source(receiver, type="leica", url=url, username=USERNAME, password=PASSWORD)
