"""What the early-warning jobs share: work done away from the event loop, stored results, and their alerts.

The work is a plain function of picklable arguments, which opens the database and loads the statistics by itself.
"""

import asyncio
from abc import abstractmethod
from collections.abc import Callable, Iterable
from weakref import WeakKeyDictionary

from adapters.storage import results
from collector.alerts.book import Condition, Hold
from refwatch.analysis.findings import Findings
from refwatch.daemon.jobs.base import Job
from refwatch.daemon.monitor import Monitor

# Two at once would only fight each other, and the polls, for the interpreter.
_TURNS: WeakKeyDictionary[Monitor, asyncio.Lock] = WeakKeyDictionary()


class AnalysisJob(Job):
    kind: str
    alert_names: tuple[str, ...] = ()

    @property
    def every(self) -> float:
        return self.monitor.config.analysis.every

    @abstractmethod
    def work(self, now: float) -> Callable[[], Findings] | None:
        """Return the picklable call that gives the findings, or None if there is nothing to analyse."""

    def judge(self, findings: Findings) -> Iterable[Condition | Hold]:
        return ()

    def by_kind(self, findings: Findings) -> dict[str, Findings]:
        """Return the results to store, all in one transaction."""
        return {self.kind: findings}

    async def run(self) -> None:
        monitor = self.monitor
        async with _TURNS.setdefault(monitor, asyncio.Lock()):
            await monitor.journal.commit()
            now = monitor.record.now()
            work = self.work(now)
            findings = await monitor.run_apart(work) if work else {}
        writes = await asyncio.to_thread(
            lambda: [results.replace(kind, now, each) for kind, each in self.by_kind(findings).items()]
        )
        monitor.alerts.reconcile(self.alert_names, self.judge(findings), monitor.record.now())
        for write in writes:
            monitor.journal.add(write)
        await monitor.journal.commit()

    def firing(self, *labels: str) -> frozenset[tuple[str, ...]]:
        """These labels of each of the job's alerts that fires now."""
        conditions = (alert.condition for alert in self.monitor.alerts.firing)
        return frozenset(tuple(c.about[label] for label in labels) for c in conditions if c.name in self.alert_names)
