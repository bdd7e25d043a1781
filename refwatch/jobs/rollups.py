"""Turns each finished hour of readings into its minimum, mean and maximum."""

from functools import partial

from adapters.storage import readings
from refwatch.jobs.base import Job

_READINGS_PER_COMMIT = 200_000  # so that fresh readings never wait long behind a backlog of hours


class RollupJob(Job):
    @property
    def every(self) -> float:
        return 300.0

    async def run(self) -> None:
        monitor = self.monitor
        hours = await monitor.read(lambda db: readings.hours_to_roll_up(db, monitor.clock.now()))
        per_hour = max(1, len(monitor.record.stations)) * 3600 / monitor.config.polling.interval
        batch = max(1, int(_READINGS_PER_COMMIT / per_hour))
        for start in range(0, len(hours), batch):
            monitor.journal.add(partial(readings.roll_up, hours=hours[start : start + batch]))
            await monitor.journal.commit()
