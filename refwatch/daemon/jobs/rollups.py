"""Turns each finished hour of readings into its minimum, mean and maximum, and lets old telemetry expire."""

import sqlite3
from collections.abc import Callable
from functools import partial

from adapters.storage import readings
from refwatch.daemon.jobs.base import Job

_READINGS_PER_COMMIT = 200_000  # so that fresh readings never wait long behind a backlog of hours


class RollupJob(Job):
    @property
    def every(self) -> float:
        return 300.0

    async def run(self) -> None:
        monitor = self.monitor
        now, storage = monitor.clock.now(), monitor.config.storage
        await self._in_batches(readings.roll_up, await monitor.read(lambda db: readings.hours_to_roll_up(db, now)))
        if expired := await monitor.read(lambda db: readings.expired_hours(db, now, storage.keep_readings)):
            await self._in_batches(readings.expire_hours, expired)
            await monitor.journal.apply(partial(readings.expire_rollups, keep=storage.keep_rollups))

    async def _in_batches(self, action: Callable[[sqlite3.Connection, list[int]], None], hours: list[int]) -> None:
        monitor = self.monitor
        per_hour = max(1, len(monitor.record.stations)) * 3600 / monitor.config.polling.interval
        size = max(1, int(_READINGS_PER_COMMIT / per_hour))
        for batch in (hours[start : start + size] for start in range(0, len(hours), size)):
            await monitor.journal.apply(lambda db: action(db, batch))  # noqa: B023
