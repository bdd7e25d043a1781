"""Work that the daemon repeats on a schedule."""

import math
from abc import ABC, abstractmethod

from refwatch.daemon.monitor import Monitor

_LOOK_EVERY_S = 0.5
_LONGEST_REST_S = 30.0  # however often it is due, a job rests for as long as it ran, up to this


class Job(ABC):
    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self._last_run = -math.inf

    @property
    @abstractmethod
    def every(self) -> float: ...

    @abstractmethod
    async def run(self) -> None:
        """Do the job once. Hand anything slow to `monitor.run_apart`, since the polls share this event loop."""

    def is_due(self) -> bool:
        return self.monitor.clock.monotonic() - self._last_run >= self.every

    async def run_if_due(self) -> None:
        if self.is_due() and not self.monitor.journal.error:
            began = self.monitor.clock.monotonic()
            await self.run()
            self._last_run = began

    async def keep_running(self) -> None:
        clock = self.monitor.clock
        while True:
            began = clock.monotonic()
            await self.run_if_due()
            await clock.sleep(max(_LOOK_EVERY_S, min(_LONGEST_REST_S, clock.monotonic() - began)))
