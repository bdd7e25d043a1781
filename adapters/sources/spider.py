"""The sites API of Leica Spider Business Center. It tells who is connected, and nothing about health."""

from contextlib import suppress
from functools import partial
from typing import Any

from adapters.errors import Unreadable
from adapters.http import FEED_REPLY_BYTES, HttpClient, HttpSettings, Reply
from adapters.sources.base import Context, Harvest, Polled, SourceSettings
from adapters.sources.documents import lookup, parse_json
from adapters.sources.login import Session
from adapters.sources.mapping import FieldRule, extract
from adapters.values import truth
from collector.reading import Reading, Status

BASE = "/SBC/API"
TOKEN_HEADER = "X-SBC-Auth"
_RULES = [("station", FieldRule(path="siteCode")), ("model", FieldRule(path="receiverType"))]


class SpiderSettings(SourceSettings, HttpSettings):
    username: str

    def open(self, context: Context) -> Polled:
        return Spider(self, context)


def read_sites(body: bytes) -> Harvest:
    sites = lookup(parse_json(body), "sites")
    if not isinstance(sites, list):
        raise Unreadable("the reply has no list of `sites`")
    harvest = Harvest()
    for number, site in enumerate(sites, 1):
        values, errors = extract(_RULES, partial(lookup, site))
        if "station" in values:
            harvest.readings.append(Reading(values["station"], status=_status(site), model=values.get("model")))
        else:
            errors.setdefault("station", "it has no siteCode")
        if isinstance(site, dict) and _flag(site, "connected") is not False and _flag(site, "receivingData") is None:
            errors["status"] = "`receivingData` is neither true nor false"
        if errors:
            harvest.problems.append(f"site {number}: {'; '.join(errors.values())}")
    return harvest


def _status(site: dict[str, Any]) -> Status:
    """Only data show life: Spider stays connected to a modem whose receiver is dead."""
    return "ok" if _flag(site, "receivingData") and _flag(site, "connected") is not False else "offline"


def _flag(site: dict[str, Any], name: str) -> bool | None:
    with suppress(ValueError):
        return truth(site.get(name))
    return None


class Spider(Polled):
    def __init__(self, settings: SpiderSettings, context: Context) -> None:
        self._settings = settings
        self._base = "" if BASE.lower() in settings.url.lower() else BASE
        self._http = HttpClient(settings, context.timeout, FEED_REPLY_BYTES)
        self._session = Session(self._log_in, settings.username, context.clock)
        self._token: str | None = None

    async def poll(self) -> Harvest:
        return read_sites(await self._session.fetch(self._sites))

    async def close(self) -> None:
        await self._http.close()

    async def _sites(self) -> Reply:
        headers = {TOKEN_HEADER: self._token} if self._token else {}
        return await self._http.request("GET", f"{self._base}/sites", headers=headers)

    async def _log_in(self) -> None:
        login = {
            "userName": self._settings.username,
            "password": self._settings.password.get_secret_value(),
            "returnUrl": "",
            "rememberMe": True,
        }
        headers = {"Content-Type": "application/json-patch+json"}
        reply = await self._http.request("POST", f"{self._base}/login", json=login, headers=headers)
        if reply.status >= 500:
            reply.ok_body()
        self._token = reply.headers.get(TOKEN_HEADER)
