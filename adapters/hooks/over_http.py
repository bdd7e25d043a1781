"""What the hooks that speak HTTP share."""

from abc import abstractmethod
from typing import Any

from pydantic import SecretStr

from adapters.delivery import REJECTED_FOR_GOOD, Rejection, TryLater, send_by_halves
from adapters.errors import SourceError
from adapters.hooks.base import Hook, HookSettings
from adapters.http import HttpClient, HttpSettings, Reply, revealed


class HttpHookSettings(HookSettings, HttpSettings):
    headers: dict[str, SecretStr] = {}


class HttpHook(Hook):
    def __init__(self, settings: HttpHookSettings) -> None:
        self._http = HttpClient(settings, settings.timeout)
        self._headers = settings.basic_auth() | revealed(settings.headers)

    @abstractmethod
    async def submit(self, payloads: list[str]) -> Reply: ...

    async def request(self, method: str, path: str = "", headers: dict[str, str] | None = None, **body: Any) -> Reply:
        try:
            return await self._http.request(method, path, follow=False, headers=(headers or {}) | self._headers, **body)
        except SourceError as error:
            raise TryLater(str(error)) from None

    async def send(self, payloads: list[str]) -> list[Rejection]:
        return await send_by_halves(payloads, self._attempt)

    async def _attempt(self, payloads: list[str]) -> str | None:
        reply = await self.submit(payloads)
        if reply.status in REJECTED_FOR_GOOD:
            return f"HTTP {reply.status}"
        expect_success(reply)
        return None

    async def close(self) -> None:
        await self._http.close()


def expect_success(reply: Reply) -> None:
    if not 200 <= reply.status < 300:
        raise TryLater(f"HTTP {reply.status}", reply.headers)
