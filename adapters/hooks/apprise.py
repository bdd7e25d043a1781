"""Alerts as e-mail, Telegram, Slack and whatever else Apprise has a URL for."""

import asyncio
import logging
import re
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any

from pydantic import SecretStr, field_validator

from adapters.delivery import Blame, Declined, Rejection, TryLater, not_taken
from adapters.extras import needs_extra
from adapters.hooks.base import Hook, HookSettings
from adapters.hooks.notice import title_and_text
from adapters.http import Reply

# These read any text as markup, which would let a station's name make a link or call a whole channel.
_MARKUP_CHATS = ("Slack", "Discord", "Mattermost", "Rocket.Chat", "Google Chat", "Zulip")
_DEFUSED = str.maketrans({"<": "‹", ">": "›", "[": "(", "]": ")", "@": "@\u200b"})
_MARGIN = 0.9  # of a service's limit: Apprise adds markup and escapes
_SHORT_MESSAGES = 500  # characters. Below this they are paid for one by one, so a long list is cut and not continued.

_warnings: ContextVar[list[str]] = ContextVar("warnings")  # of the call to Apprise that is under way


def _overhear(entry: logging.LogRecord) -> bool:
    """Keep Apprise's warning for the hook that sends, and out of the log: it may quote a URL with its password."""
    if entry.levelno >= logging.WARNING:
        _warnings.get([]).append(entry.getMessage())
    return False


def _client(url: SecretStr) -> Any:
    try:
        import apprise
    except ImportError:
        raise ValueError(needs_extra("notify")) from None
    logging.getLogger("apprise").addFilter(_overhear)
    service = apprise.Apprise.instantiate(url.get_secret_value().strip())
    if service is None:
        raise ValueError("is not a URL that Apprise knows, such as mailtos://user:password@example.org")
    if service.overflow_mode == apprise.OverflowMode.UPSTREAM:  # which sends what the service is known to refuse
        service.overflow_mode = apprise.OverflowMode.SPLIT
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
        name, most = str(self._service.service_name), int(_MARGIN * self._service.body_maxlen) or 2**20
        title, text = title_and_text(payloads, most)
        if len(payloads) > 1 and len(title) + len(text) > most:
            if most >= _SHORT_MESSAGES:
                raise Declined(f"too long for {name}", Blame.CERTAIN)
            text = text[: max(0, most - len(title))] + "..."
        if name in _MARKUP_CHATS:
            title, text = title.translate(_DEFUSED), text.translate(_DEFUSED)
        await asyncio.get_running_loop().run_in_executor(self._thread, self._notify, name, title, text)
        return []

    def _notify(self, name: str, title: str, text: str) -> None:
        _warnings.set([])
        if not self._client.notify(text, title, body_format="text"):
            raise _not_taken(name, " ".join(_warnings.get()))

    async def close(self) -> None:
        self._thread.shutdown(wait=False)


def _not_taken(service: str, warning: str) -> TryLater:
    if status := re.search(r"error=(\d{3})\b", warning):
        return not_taken(Reply(int(status[1]), {}, b""), f"{service} answered ")
    # It words a mail server's refusal of one message as a connection error, too.
    what = "could not be reached, or broke off" if "connection error" in warning.lower() else "did not take it"
    return Declined(f"{service} {what}; `apprise -vv -b test URL` shows why")
