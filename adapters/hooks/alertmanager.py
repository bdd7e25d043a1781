"""Alerts into Alertmanager's own API, version 2."""

import json
import time
from typing import Any

from adapters.hooks.base import Hook
from adapters.hooks.over_http import HttpHook, HttpHookSettings, expect_success
from adapters.http import Reply
from adapters.settings import Delay
from collector.clock import DAY, iso

# Alertmanager resolves what it stops hearing of, and refwatch being down cures nothing.
_VALID_FOR_S = DAY


class AlertmanagerSettings(HttpHookSettings):
    # It notifies only when it flushes a group, by default each 5 minutes, and misses what comes and goes between.
    hold_critical: Delay = 360.0

    def open(self, name: str) -> Hook:
        return Alertmanager(self)


class Alertmanager(HttpHook):
    pulse_every = 60.0  # it keeps alerts in memory only

    def __init__(self, settings: AlertmanagerSettings) -> None:
        super().__init__(settings)
        self.hold_critical = settings.hold_critical

    async def submit(self, payloads: list[str]) -> Reply:
        return await self._post([json.loads(payload) for payload in payloads])

    async def pulse(self, firing: list[dict[str, Any]]) -> None:
        if firing:
            expect_success(await self._post(firing))

    async def _post(self, alerts: list[dict[str, Any]]) -> Reply:
        valid_until = iso(time.time() + _VALID_FOR_S)
        body = [
            {key: alert[key] for key in ("labels", "annotations", "startsAt")}
            | {"endsAt": valid_until if alert["status"] == "firing" else alert["endsAt"]}
            for alert in alerts
        ]
        return await self.request("POST", "/api/v2/alerts", json=body)
