"""Alerts as an HTTP POST."""

import json

from pydantic import SecretStr

from adapters.delivery import REJECTED_FOR_GOOD, Rejection, TryLater
from adapters.errors import SourceError
from adapters.hooks.base import Hook, HookSettings, alertmanager_body
from adapters.http import HttpClient, HttpSettings


class WebhookSettings(HookSettings, HttpSettings):
    headers: dict[str, SecretStr] = {}

    def open(self, name: str) -> Hook:
        return Webhook(self, name)


class Webhook(Hook):
    def __init__(self, settings: WebhookSettings, name: str) -> None:
        self._name = name
        self._http = HttpClient(settings, settings.timeout)
        self._headers = settings.basic_auth() | {k: v.get_secret_value() for k, v in settings.headers.items()}

    async def send(self, payloads: list[str]) -> list[Rejection]:
        body = alertmanager_body(self._name, [json.loads(payload) for payload in payloads])
        try:
            reply = await self._http.request("POST", follow=False, json=body, headers=self._headers)
        except SourceError as error:
            raise TryLater(str(error)) from None
        if 200 <= reply.status < 300:
            return []
        if reply.status not in REJECTED_FOR_GOOD:
            raise TryLater(f"HTTP {reply.status}", reply.headers)
        if len(payloads) == 1:
            return [Rejection(payloads[0], f"HTTP {reply.status}")]
        return [rejection for payload in payloads for rejection in await self.send([payload])]

    async def close(self) -> None:
        await self._http.close()
