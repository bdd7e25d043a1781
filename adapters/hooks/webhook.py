"""Alerts as an HTTP POST."""

import hmac

from pydantic import Field, SecretStr

from adapters.hooks.base import Hook
from adapters.hooks.notice import alertmanager_body
from adapters.hooks.over_http import HttpHook, HttpHookSettings
from adapters.http import Reply


class WebhookSettings(HttpHookSettings):
    secret: SecretStr | None = Field(None, min_length=1)

    def open(self, name: str) -> Hook:
        return Webhook(self, name)


class Webhook(HttpHook):
    def __init__(self, settings: WebhookSettings, name: str) -> None:
        super().__init__(settings)
        self._name = name
        self._secret = settings.secret

    async def submit(self, payloads: list[str]) -> Reply:
        body, headers = alertmanager_body(self._name, payloads), {"Content-Type": "application/json"}
        if self._secret:
            digest = hmac.new(self._secret.get_secret_value().encode(), body, "sha256").hexdigest()
            headers["X-Refwatch-Signature"] = f"sha256={digest}"
        return await self.request("POST", headers=headers, data=body)
