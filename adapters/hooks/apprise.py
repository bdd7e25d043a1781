"""Alerts as e-mail, Telegram, Slack and whatever else Apprise has a URL for."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from pydantic import SecretStr, field_validator

from adapters.delivery import Rejection, TryLater
from adapters.extras import needs_extra
from adapters.hooks.base import Hook, HookSettings
from adapters.hooks.notice import title_and_text

# These read any text as markup, which would let a station's name make a link or call a whole channel.
_MARKUP_CHATS = ("Slack", "Discord", "Mattermost", "Rocket.Chat", "Google Chat", "Zulip")
_DEFUSED = str.maketrans({"<": "‹", ">": "›", "[": "(", "]": ")", "@": "@\u200b"})


def _client(url: SecretStr) -> Any:
    try:
        import apprise
    except ImportError:
        raise ValueError(needs_extra("notify")) from None
    logging.getLogger("apprise").disabled = True  # it quotes URLs, and these hold the passwords
    service = apprise.Apprise.instantiate(url.get_secret_value().strip())
    if service is None:
        raise ValueError("is not a URL that Apprise knows, such as mailtos://user:password@example.org")
    return apprise.Apprise(service)


class AppriseSettings(HookSettings):
    url: SecretStr

    @field_validator("url")
    @classmethod
    def _known_service(cls, url: SecretStr) -> SecretStr:
        _client(url)
        return url

    def open(self, name: str) -> Hook:
        return AppriseHook(self)


class AppriseHook(Hook):
    def __init__(self, settings: AppriseSettings) -> None:
        self._client = _client(settings.url)
        self._service = self._client[0]
        self._service.socket_connect_timeout = self._service.socket_read_timeout = settings.timeout
        self._thread = ThreadPoolExecutor(1, "apprise")  # its own, so that a hung server starves nothing else

    async def send(self, payloads: list[str]) -> list[Rejection]:
        title, text = title_and_text(payloads)
        if str(self._service.service_name) in _MARKUP_CHATS:
            title, text = title.translate(_DEFUSED), text.translate(_DEFUSED)
        sent = await asyncio.get_running_loop().run_in_executor(
            self._thread, lambda: self._client.notify(text, title, body_format="text")
        )
        if not sent:
            raise TryLater(f"{self._service.service_name} did not take it; `apprise -vv -b test URL` shows why")
        return []

    async def close(self) -> None:
        self._thread.shutdown(wait=False)
