"""Tells the centre that this edge is alive, even when none of its receivers is."""

from adapters.sources.edge import HEARTBEAT
from adapters.storage import outbox
from refwatch.config.names import FORWARD
from refwatch.daemon.jobs.base import Job


class EdgeHeartbeatJob(Job):
    @property
    def every(self) -> float:
        return min(20.0, self.monitor.config.failures.down_after / 10)

    async def run(self) -> None:
        monitor = self.monitor
        if monitor.config.forward and not await monitor.read(lambda db: outbox.oldest(db, FORWARD, most_bytes=0)):
            monitor.journal.add(outbox.put(FORWARD, [HEARTBEAT], monitor.clock.now()))
            await monitor.journal.commit()
