"""The registry of hooks. To add one, write its file and give it a line here."""

from adapters.hooks.alertmanager import AlertmanagerSettings
from adapters.hooks.apprise import AppriseSettings
from adapters.hooks.base import HookSettings
from adapters.hooks.command import CommandSettings
from adapters.hooks.heartbeat import HeartbeatSettings
from adapters.hooks.mqtt import MqttHookSettings
from adapters.hooks.webhook import WebhookSettings

HOOKS: dict[str, type[HookSettings]] = {
    "webhook": WebhookSettings,
    "alertmanager": AlertmanagerSettings,
    "mqtt": MqttHookSettings,
    "command": CommandSettings,
    "apprise": AppriseSettings,
    "heartbeat": HeartbeatSettings,
}
