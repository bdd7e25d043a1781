"""The registry of hooks. To add one, write its file and give it a line here."""

from adapters.hooks.base import HookSettings
from adapters.hooks.webhook import WebhookSettings

HOOKS: dict[str, type[HookSettings]] = {
    "webhook": WebhookSettings,
}
