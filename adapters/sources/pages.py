"""GET with Digest authentication wherever the server offers it, and otherwise Basic."""

import re
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, Literal, cast

import aiohttp

from adapters.errors import Refused
from adapters.http import RECEIVER_REPLY_BYTES, HttpClient, HttpSettings, Reply
from adapters.sources.base import Context
from adapters.sources.login import LoginPause

_REFUSALS = (401, 403)
_REFUSED_HEADERS = "it refused the credentials in `headers`, or wants a `username` and `password`"
_QUOTED_OR_DIGEST = re.compile(r'"(?:[^"\\]|\\.)*+"|(?:^|,)\s*(digest\s)', re.IGNORECASE)


class PageSettings(HttpSettings):
    auth: Literal["auto", "basic", "digest"] = "auto"


def _digest_challenge(headers: Mapping[str, str]) -> str:
    """Return the first offer of Digest, which may follow others in the same header or in another, or ""."""
    offers = ", ".join(value for name, value in headers.items() if name.lower() == "www-authenticate")
    return next((offers[match.start(1) :] for match in _QUOTED_OR_DIGEST.finditer(offers) if match[1]), "")


class _Digest(aiohttp.DigestAuthMiddleware):
    """aiohttp looks only at a server's first offer, so it is shown the one for Digest alone."""

    def _authenticate(self, response: aiohttp.ClientResponse) -> bool:
        headers = {"www-authenticate": _digest_challenge(response.headers)}
        shown = SimpleNamespace(status=response.status, url=response.url, headers=headers)
        return super()._authenticate(cast(aiohttp.ClientResponse, shown))


class Pages:
    """With `insist`, it logs in even where the server does not ask, as one that shows guests less would need."""

    def __init__(
        self,
        settings: PageSettings,
        context: Context,
        headers: dict[str, str] | None = None,
        *,
        max_bytes: int = RECEIVER_REPLY_BYTES,
        insist: bool = False,
    ) -> None:
        self._insist = insist
        self._settings = settings
        self._headers = headers or {}
        self._http = HttpClient(settings, context.timeout, max_bytes)
        self._pause = LoginPause(context.clock)
        self._login: dict[str, Any] | None = None if settings.auth == "auto" else self._login_by(settings.auth)

    async def get(self, path: str = "", *, optional: bool = False) -> Reply:
        """Raises Refused, unless the page is `optional` and so may be closed to a good account."""
        # While we hold the password back we still ask, since only an answer shows the receiver alive.
        paused, username = self._pause.active, self._settings.username
        reply = await self._request(path, None if paused else self._login)
        wanted = reply.status in _REFUSALS or (self._insist and reply.status < 500)
        if wanted and username and self._login is None and not paused:
            # Never Basic on a guess: it would show the password to a server that offers Digest.
            self._login = self._login_by("digest" if _digest_challenge(reply.headers) else "basic")
            reply = await self._request(path, self._login)
        if optional:
            return reply
        if reply.status not in _REFUSALS and not (paused and self._insist):
            self._pause.accepted()
            return reply
        if username is None:
            raise Refused(_REFUSED_HEADERS if self._headers else "it wants a login; give `username` and `password`")
        if not paused:
            self._pause.refused()
            if self._settings.auth == "auto":
                self._login = None  # the receiver may have changed its mind, or been replaced
        raise Refused(f"the login as '{username}' was refused")

    async def close(self) -> None:
        await self._http.close()

    async def _request(self, path: str, login: dict[str, Any] | None) -> Reply:
        options = dict(login or {})
        return await self._http.request("GET", path, headers=options.pop("headers", {}) | self._headers, **options)

    def _login_by(self, scheme: str) -> dict[str, Any]:
        settings = self._settings
        if scheme == "basic" or settings.username is None:
            return {"headers": settings.basic_auth()}
        return {"middlewares": (_Digest(settings.username, settings.password.get_secret_value()),)}
