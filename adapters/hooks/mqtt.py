"""Alerts as MQTT messages."""

from pydantic import field_validator

from adapters.delivery import Rejection
from adapters.hooks.base import Hook, HookSettings
from adapters.hooks.notice import alertmanager_body
from adapters.mqtt import BrokerSettings, Publisher


class MqttHookSettings(HookSettings, BrokerSettings):
    topic: str = "refwatch/alerts"

    @field_validator("topic")
    @classmethod
    def _one_topic(cls, topic: str) -> str:
        if not 0 < len(topic) <= 1000 or set(topic) & set("+#\0"):
            raise ValueError("must name one topic, without + or #")
        return topic

    def open(self, name: str) -> Hook:
        return MqttHook(self, name)


class MqttHook(Hook):
    def __init__(self, settings: MqttHookSettings, name: str) -> None:
        self._publisher = Publisher(settings, settings.topic, settings.timeout)
        self._name = name

    async def send(self, payloads: list[str]) -> list[Rejection]:
        try:
            await self._publisher.publish(alertmanager_body(self._name, payloads))
        finally:
            await self._publisher.close()  # notices are rare
        return []
