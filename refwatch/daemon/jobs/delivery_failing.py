"""Tells people, through the other hooks, when a destination fails or has something set aside."""

import sqlite3

from adapters.storage import outbox, set_aside
from adapters.storage.outbox import Trouble
from adapters.storage.set_aside import SetAside
from collector.alerts.book import DELIVERY_FAILING, Condition, Hold
from collector.clock import DAY, spoken_time
from refwatch.daemon.jobs.base import Job
from refwatch.daemon.monitor import Monitor

_FAILS_FOR_S = 15 * 60
_SET_ASIDE_WITHIN_S = DAY


class DeliveryFailingJob(Job):
    def __init__(self, monitor: Monitor) -> None:
        super().__init__(monitor)
        self._started = monitor.clock.now()

    @property
    def every(self) -> float:
        return 2.0

    async def run(self) -> None:
        monitor = self.monitor

        def read(db: sqlite3.Connection) -> list[tuple[str, Trouble | None, SetAside | None]]:
            return [(to, outbox.trouble(db, to), set_aside.latest(db, to)) for to in outbox.destinations(db)]

        findings = [self._judge(*each) for each in await monitor.read(read)]
        monitor.alerts.reconcile([DELIVERY_FAILING], filter(None, findings), monitor.clock.now())

    def _judge(self, name: str, trouble: Trouble | None, latest: SetAside | None) -> Condition | Hold | None:
        about, now = {"destination": name}, self.monitor.clock.now()
        if trouble and now - trouble.since >= _FAILS_FOR_S:
            if trouble.seen < self._started:  # it may have been mended while we were stopped
                return Hold(DELIVERY_FAILING, about)
            text = f"Since {spoken_time(trouble.since)}: {trouble.cause}. Its queue is kept, and sent once it works."
            return Condition(DELIVERY_FAILING, about, "critical", f"Cannot deliver to {name}", text, level=1)
        known = self.monitor.alerts.get(DELIVERY_FAILING, about)
        if known and known.condition.level:
            return None  # that one resolves first, since a firing alert keeps its words
        if latest and now - latest.time < _SET_ASIDE_WITHIN_S:
            text = (
                f"At {spoken_time(latest.time)}: {latest.reason}. `refwatch deliveries rejected` lists what was "
                "set aside, and `refwatch deliveries resend` sends it again."
            )
            return Condition(DELIVERY_FAILING, about, "critical", f"{name} rejected something that it was sent", text)
        return None
