"""Tries every hook with a test alert, whatever its routes, and bypassing the queues."""

import asyncio
import json
import time
from dataclasses import replace

from adapters.delivery import TryLater
from adapters.hooks.base import HookSettings
from collector.alerts.book import Alert, Condition
from refwatch.config import Config
from refwatch.config.names import by_name

_TEST = Condition("Test", {}, "warning", "This is a test of refwatch's alerts", "Nothing is wrong; the hook works.")


async def try_hooks(config: Config) -> dict[str, str | None]:
    """What went wrong with each hook, or None."""
    hooks = by_name(config.hooks)
    return dict(zip(hooks, await asyncio.gather(*map(_try, hooks, hooks.values())), strict=True))


async def _try(name: str, settings: HookSettings) -> str | None:
    hook, alert = settings.open(name), Alert(_TEST, time.time())
    notices = [alert, replace(alert, ends_at=alert.starts_at)]  # resolved too, so that no incident stays open
    if settings.type == "alertmanager":
        notices = [replace(alert, ends_at=alert.starts_at + 120)]  # it needs time to pass an alert on
    try:
        for each in notices:
            for rejection in await hook.send([json.dumps(each.as_json())]):
                return rejection.reason
    except TryLater as error:
        return str(error)
    finally:
        await hook.close()
    return None
