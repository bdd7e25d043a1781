"""Sums each station's older stints and outages, so that pages and estimates need not read them."""

from functools import partial

from adapters.storage import settled
from collector.clock import DAY, HOUR
from refwatch.daemon.jobs.base import Job

_STILL_REVISED_S = DAY  # a later revision only costs the station's sums


class SettlingJob(Job):
    @property
    def every(self) -> float:
        return HOUR

    async def run(self) -> None:
        monitor, latest = self.monitor, self.monitor.clock.now() - _STILL_REVISED_S
        keys = await monitor.read(partial(settled.due, latest=latest))
        while keys:
            keys = await monitor.journal.apply(partial(settled.settle_some, keys=keys, latest=latest))
