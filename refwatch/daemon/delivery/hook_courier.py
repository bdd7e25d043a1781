"""A courier for a hook: it gathers alerts of one name into one notice, and keeps up the hook's pulse."""

import json
import math
from collections import defaultdict
from collections.abc import Collection

from adapters.hooks.base import HookSettings
from adapters.storage.database import load_state, save_state
from refwatch.daemon.delivery.courier import Courier
from refwatch.daemon.delivery.round import Item
from refwatch.daemon.dispatch import is_for
from refwatch.daemon.monitor import Monitor

_SURGE = 5  # alerts of one name, from which on more are likely to follow
_LONGEST_SURGE = 10  # times group_wait


class HookCourier(Courier):
    def __init__(self, monitor: Monitor, name: str, settings: HookSettings) -> None:
        self._settings = settings
        self._hook = settings.open(name)
        self._last_pulse = -math.inf
        self._fired_key = f"fired at {name}"
        # When the hook was told of each critical alert that it believes to be firing, by fingerprint.
        self._fired = monitor.database.read(lambda db: load_state(db, self._fired_key, dict[str, float]) or {})
        super().__init__(monitor, name, self._hook)

    def select(self, waiting: list[Item]) -> list[Item]:
        return next_notice(waiting, self._monitor.config.alerts.group_wait, self._monitor.clock.now())

    def paused(self) -> Collection[str]:
        now = self._monitor.clock.now()
        return {fingerprint for fingerprint, time in self._fired.items() if 0 <= now - time < self._hook.hold_critical}

    def taken(self, items: list[Item]) -> None:
        super().taken(items)
        if not self._hook.hold_critical:
            return
        for alert in (json.loads(item.payload) for item in items):
            if alert["status"] == "resolved":
                self._fired.pop(alert["fingerprint"], None)
            elif alert["labels"]["severity"] == "critical":
                self._fired.setdefault(alert["fingerprint"], self._monitor.clock.now())
        self._monitor.journal.add(save_state(self._fired_key, self._fired, dict[str, float]))

    def nothing_waits(self) -> None:
        if self._hook.pulse_every is None:  # otherwise the pulse shows whether it works
            self.works()

    async def send_due(self) -> None:
        await super().send_due()
        monitor, every = self._monitor, self._hook.pulse_every
        stalled = monitor.clock.now() - monitor.record.last_tick > monitor.config.failures.down_after
        if every is None or monitor.clock.monotonic() - self._last_pulse < every or stalled or monitor.journal.error:
            return
        firing = [alert for alert in monitor.dispatch.told if is_for(self.name, self._settings, alert)]
        await self._hook.pulse([alert.as_json() for alert in firing])
        self._last_pulse = monitor.clock.monotonic()
        self.works()


def next_notice(waiting: list[Item], group_wait: float, now: float) -> list[Item]:
    """The first group that has waited long enough, up to an alert that would overtake its own earlier notice."""
    groups: dict[str, list[Item]] = defaultdict(list)
    for item in waiting:
        groups[json.loads(item.payload)["labels"]["alertname"]].append(item)
    for group in groups.values():
        age, quiet_for = now - group[0].created, now - group[-1].created
        # Stations in a blackout are found silent one poll after another.
        surging = len(group) >= _SURGE and quiet_for < group_wait and 0 <= age < _LONGEST_SURGE * group_wait
        if surging or 0 <= age < group_wait:
            continue
        chosen: dict[str | None, Item] = {}
        for item in group:
            if item.line in chosen:
                break
            chosen[item.line] = item
        return list(chosen.values())
    return []
