"""Wires the parts together, starts them, keeps them running, and stops them."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from adapters.errors import StorageError
from collector.clock import Clock
from refwatch import data_dir
from refwatch.collection import Collection
from refwatch.config import Config
from refwatch.config.names import INFLUXDB, by_name
from refwatch.courier import Courier
from refwatch.hook_courier import HookCourier
from refwatch.jobs import JOBS
from refwatch.monitor import Monitor
from refwatch.web.server import serve_web

log = logging.getLogger(__name__)

_LONGEST_STEP_S = 1.0
_RESTART_PAUSE_S = 5.0


class Daemon:
    def __init__(self, monitor: Monitor) -> None:
        config = monitor.config
        self.monitor = monitor
        self.collection = Collection(monitor)
        self.jobs = [job(monitor) for job in JOBS]
        self.couriers: list[Courier] = [HookCourier(monitor, *hook) for hook in by_name(config.hooks).items()]
        if config.influxdb:
            self.couriers.append(Courier(monitor, INFLUXDB, config.influxdb.open()))
        self.url = ""
        self._tasks: list[asyncio.Task[None]] = []

    def start(self) -> None:
        loops = [self._keep_stepping, *self.collection.tasks()]
        loops += [job.keep_running for job in self.jobs] + [courier.run for courier in self.couriers]
        self._tasks = [asyncio.create_task(self._supervise(loop)) for loop in loops]

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        await self.collection.close()
        for courier in self.couriers:
            await courier.destination.close()
        await self.monitor.journal.commit()

    async def _keep_stepping(self) -> None:
        pause = min(_LONGEST_STEP_S, self.monitor.config.failures.down_after / 10)
        while True:
            with suppress(StorageError):  # the journal has said so, and the next step tries again
                await self.monitor.step()
            await self.monitor.clock.sleep(pause)

    async def _supervise(self, loop: Callable[[], Awaitable[None]]) -> None:
        while True:
            try:
                return await loop()
            except StorageError as error:
                log.debug("A task waits for the database: %s", error)
            except Exception:
                log.exception("A task crashed and will be restarted")
            await self.monitor.clock.sleep(_RESTART_PAUSE_S)


@asynccontextmanager
async def open_daemon(config: Config, clock: Clock | None = None) -> AsyncIterator[Daemon]:
    """A daemon that serves its API. Call `start` to set it collecting, or drive its parts by hand."""
    async with AsyncExitStack() as stack:
        stack.enter_context(data_dir.claim(config.data_dir))
        monitor = Monitor(config, clock or Clock())
        stack.callback(monitor.journal.close)
        await monitor.journal.commit()
        daemon = Daemon(monitor)
        stack.push_async_callback(daemon.stop)
        daemon.url = await stack.enter_async_context(serve_web(daemon))
        yield daemon
