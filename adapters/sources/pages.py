"""GET with Basic or Digest authentication, whichever the server asks for."""

from typing import Any, Literal

import aiohttp

from adapters.errors import Refused
from adapters.http import HttpClient, HttpSettings, Reply
from adapters.sources.base import Context
from adapters.sources.login import LoginPause

_REFUSALS = (401, 403)


class PageSettings(HttpSettings):
    auth: Literal["auto", "basic", "digest"] = "auto"


class Pages:
    def __init__(self, settings: PageSettings, context: Context, headers: dict[str, str] | None = None) -> None:
        self._settings = settings
        self._headers = headers or {}
        self._http = HttpClient(settings, context.timeout)
        self._pause = LoginPause(context.clock)
        self._login: dict[str, Any] | None = None if settings.auth == "auto" else self._login_by(settings.auth)

    async def get(self, path: str = "", *, optional: bool = False) -> Reply:
        """Raises Refused, unless the page is `optional` and so may be closed to a good account."""
        # While we hold the password back we still ask, since only an answer shows the receiver alive.
        paused, username = self._pause.active, self._settings.username
        reply = await self._request(path, None if paused else self._login)
        if reply.status in _REFUSALS and username and self._login is None and not paused:
            # Never Basic on a guess: it would show the password to a server that wanted Digest.
            asks = " ".join(value for name, value in reply.headers.items() if name.lower() == "www-authenticate")
            self._login = self._login_by("digest" if asks.lower().startswith("digest") else "basic")
            reply = await self._request(path, self._login)
        if optional:
            return reply
        if reply.status not in _REFUSALS:
            self._pause.accepted()
            return reply
        if username is None:
            raise Refused("it wants a login; give `username` and `password`")
        if not paused:
            self._pause.refused()
            if self._settings.auth == "auto":
                self._login = None  # the receiver may have changed its mind, or been replaced
        raise Refused(f"the login as '{username}' was refused")

    async def close(self) -> None:
        await self._http.close()

    async def _request(self, path: str, login: dict[str, Any] | None) -> Reply:
        options = dict(login or {})
        return await self._http.request("GET", path, headers=self._headers | options.pop("headers", {}), **options)

    def _login_by(self, scheme: str) -> dict[str, Any]:
        settings = self._settings
        if scheme == "basic" or settings.username is None:
            return {"headers": settings.basic_auth()}
        return {"middlewares": (aiohttp.DigestAuthMiddleware(settings.username, settings.password.get_secret_value()),)}
