"""A URL that is fetched while refwatch works, for an outside service that notices when it no longer is."""

from collections.abc import Mapping
from typing import Any

from adapters.hooks.base import Hook
from adapters.hooks.over_http import HttpHook, HttpHookSettings, expect_success
from adapters.http import Reply
from adapters.settings import Duration


class HeartbeatSettings(HttpHookSettings):
    every: Duration = 60.0

    def takes(self, labels: Mapping[str, str]) -> bool:
        return False

    def open(self, name: str) -> Hook:
        return Heartbeat(self)


class Heartbeat(HttpHook):
    def __init__(self, settings: HeartbeatSettings) -> None:
        super().__init__(settings)
        self.pulse_every = settings.every

    async def submit(self, payloads: list[str]) -> Reply:
        return await self.request("GET")

    async def pulse(self, firing: list[dict[str, Any]]) -> None:
        expect_success(await self.submit([]))
