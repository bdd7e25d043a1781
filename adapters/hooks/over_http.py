"""What the hooks that speak HTTP share."""

from abc import abstractmethod
from typing import Any

from pydantic import SecretStr

from adapters.delivery import Rejection, not_answered, not_taken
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
            raise not_answered(error) from None

    async def send(self, payloads: list[str]) -> list[Rejection]:
        expect_success(await self.submit(payloads))
        return []

    async def close(self) -> None:
        await self._http.close()


def expect_success(reply: Reply) -> None:
    if not 200 <= reply.status < 300:
        raise not_taken(reply)
