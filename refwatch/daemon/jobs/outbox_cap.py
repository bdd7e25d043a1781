"""Keeps each destination's queue within its cap, and says so before anything is dropped."""

import logging
from functools import partial

from adapters.storage import outbox
from collector.alerts.book import Condition
from refwatch.daemon.jobs.base import Job

log = logging.getLogger(__name__)

NAME = "OutboxFilling"
_WARN_AT = 0.5
_MIB = 2**20


class OutboxCapJob(Job):
    @property
    def every(self) -> float:
        return 30.0

    async def run(self) -> None:
        monitor = self.monitor
        cap = monitor.config.storage.outbox_max_mib * _MIB
        conditions = []
        for destination, size in (await monitor.read(outbox.sizes)).items():
            if size < _WARN_AT * cap:
                continue
            about, dropped = {"destination": destination}, 0
            if size > cap and monitor.alerts.is_firing(NAME, about):
                drop = partial(outbox.drop_oldest, destination=destination, excess_bytes=int(size - 0.9 * cap))
                dropped = await monitor.journal.apply(drop)
            if dropped:
                log.error("Dropped the oldest %.1f MiB of readings queued for %s", dropped / _MIB, destination)
            state = "is full, and its oldest readings are being dropped" if dropped else "is filling up"
            text = (
                f"It holds {size / _MIB:,.1f} MiB. Past {cap / _MIB:,.1f} MiB its oldest readings are dropped; "
                "failures, estimates and alerts never are. Restore the destination, or raise storage.outbox_max_mib."
            )
            conditions.append(
                Condition(NAME, about, "critical", f"The queue for {destination} {state}", text, level=bool(dropped))
            )
        monitor.alerts.reconcile([NAME], conditions, monitor.clock.now())
        await self._trim_set_aside(cap)
        await monitor.journal.commit()

    async def _trim_set_aside(self, cap: float) -> None:
        """DeliveryFailing has told of these, and the database has its own copy of a reading."""
        for destination, size in (await self.monitor.read(partial(outbox.sizes, shelf="rejected"))).items():
            if size > cap:
                excess = int(size - 0.9 * cap)
                drop = partial(outbox.drop_oldest, destination=destination, excess_bytes=excess, shelf="rejected")
                if dropped := await self.monitor.journal.apply(drop):
                    log.error("Dropped the oldest %.1f MiB of readings that %s rejected", dropped / _MIB, destination)
