"""Alerts as MQTT messages."""

import aiomqtt
from pydantic import field_validator

from adapters.delivery import Rejection, TryLater
from adapters.hooks.base import Hook, HookSettings
from adapters.hooks.notice import alertmanager_body
from adapters.mqtt import BrokerSettings, explain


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
        self._settings = settings
        self._name = name

    async def send(self, payloads: list[str]) -> list[Rejection]:
        try:
            async with self._settings.client(self._settings.timeout) as client:
                await client.publish(self._settings.topic, alertmanager_body(self._name, payloads), qos=1)
        except aiomqtt.MqttError as error:
            raise TryLater(str(explain(error))) from None
        return []
