"""A courier for a hook: it gathers alerts of one name into one notice, and keeps up the hook's pulse."""

import json
import math
from collections import defaultdict

from adapters.delivery import Parcel
from adapters.hooks.base import HookSettings
from refwatch.daemon.delivery.courier import Courier
from refwatch.daemon.monitor import Monitor

_SURGE = 5  # alerts of one name, from which on more are likely to follow
_LONGEST_SURGE = 10  # times group_wait


class HookCourier(Courier):
    def __init__(self, monitor: Monitor, name: str, settings: HookSettings) -> None:
        self._settings = settings
        self._hook = settings.open(name)
        self._last_pulse = -math.inf
        super().__init__(monitor, name, self._hook)

    def select(self, waiting: list[Parcel]) -> list[Parcel]:
        return next_notice(waiting, self._monitor.config.alerts.group_wait, self._monitor.clock.now())

    async def deliver(self) -> None:
        await super().deliver()
        monitor, every = self._monitor, self._hook.pulse_every
        stalled = monitor.clock.now() - monitor.record.last_tick > monitor.config.failures.down_after
        if every is None or monitor.clock.monotonic() - self._last_pulse < every or stalled or monitor.journal.error:
            return
        with self.watching_for_trouble():
            await self._hook.pulse([a.as_json() for a in monitor.dispatch.told if self._settings.takes(a.labels)])
        self._last_pulse = monitor.clock.monotonic()


def next_notice(waiting: list[Parcel], group_wait: float, now: float) -> list[Parcel]:
    """The oldest group that has waited long enough, up to an alert that would overtake its own earlier notice."""
    groups: dict[str, list[tuple[str, Parcel]]] = defaultdict(list)
    for parcel in waiting:
        alert = json.loads(parcel.payload)
        groups[alert["labels"]["alertname"]].append((alert["fingerprint"], parcel))
    for group in groups.values():
        age, quiet_for = now - group[0][1].created, now - group[-1][1].created
        # Stations in a blackout are found silent one poll after another.
        surging = len(group) >= _SURGE and quiet_for < group_wait and 0 <= age < _LONGEST_SURGE * group_wait
        if surging or 0 <= age < group_wait:
            continue
        chosen: dict[str, Parcel] = {}
        for fingerprint, parcel in group:
            if fingerprint in chosen:
                break
            chosen[fingerprint] = parcel
        return list(chosen.values())
    return []
