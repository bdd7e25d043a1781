"""A polled URL that answers with readings as JSON."""

from pydantic import SecretStr

from adapters.errors import Refused
from adapters.http import FEED_REPLY_BYTES, HttpClient, HttpSettings, revealed
from adapters.sources.base import Context, Harvest, Polled, SourceSettings
from adapters.sources.login import LoginPause
from adapters.sources.mapping import Shape

_REFUSAL = "the feed refused our credentials"


class JsonFeedSettings(SourceSettings, HttpSettings, Shape):
    headers: dict[str, SecretStr] = {}

    def open(self, context: Context) -> Polled:
        return JsonFeed(self, context)


class JsonFeed(Polled):
    def __init__(self, settings: JsonFeedSettings, context: Context) -> None:
        self._settings = settings
        self._http = HttpClient(settings, context.timeout, FEED_REPLY_BYTES)
        self._headers = settings.basic_auth() | revealed(settings.headers)
        self._pause = LoginPause(context.clock)

    async def poll(self) -> Harvest:
        if self._pause.active:
            raise Refused(_REFUSAL)
        reply = await self._http.request("GET", headers=self._headers)
        if reply.status in (401, 403):
            if self._settings.username:
                self._pause.refused()
            raise Refused(_REFUSAL)
        self._pause.accepted()
        return self._settings.read(reply.ok_body())

    async def close(self) -> None:
        await self._http.close()
