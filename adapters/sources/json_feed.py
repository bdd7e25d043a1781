"""A polled URL that answers with readings as JSON."""

from pydantic import SecretStr

from adapters.http import FEED_REPLY_BYTES, revealed
from adapters.sources.base import Context, Harvest, Polled, SourceSettings
from adapters.sources.mapping import Shape
from adapters.sources.pages import Pages, PageSettings


class JsonFeedSettings(SourceSettings, PageSettings, Shape):
    headers: dict[str, SecretStr] = {}

    def open(self, context: Context) -> Polled:
        return JsonFeed(self, context)


class JsonFeed(Polled):
    def __init__(self, settings: JsonFeedSettings, context: Context) -> None:
        self._settings = settings
        self._pages = Pages(settings, context, revealed(settings.headers), max_bytes=FEED_REPLY_BYTES, insist=True)

    async def poll(self) -> Harvest:
        return self._settings.read((await self._pages.get()).ok_body())

    async def close(self) -> None:
        await self._pages.close()
