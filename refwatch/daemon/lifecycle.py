"""Wires the parts together, starts them, keeps them running, and stops them."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path

from adapters.errors import InputError, RunError, StorageError
from adapters.storage import outbox
from collector.clock import Clock
from refwatch.config import Config, console_stations, data_dir, load_config
from refwatch.config.console_stations import Block
from refwatch.config.load import with_console_stations
from refwatch.config.names import FORWARD, INFLUXDB, by_name
from refwatch.daemon import host
from refwatch.daemon.delivery.courier import Courier
from refwatch.daemon.delivery.hook_courier import HookCourier
from refwatch.daemon.jobs import JOBS
from refwatch.daemon.monitor import Monitor
from refwatch.daemon.polling.collection import Collection

log = logging.getLogger(__name__)

_STEP_S = 1.0
_STEP_REST_FACTOR = 50  # a step looks at every station, so a large network takes them less often
_RESTART_PAUSE_S = 5.0
_PATIENCE_S = 3.0  # with whatever will not stop or close


class Daemon:
    def __init__(self, monitor: Monitor, config_path: Path | None) -> None:
        self.monitor = monitor
        self.crashes = 0
        self._config_path = config_path
        self._reloading = asyncio.Lock()
        self._tasks: list[asyncio.Task[None]] = []
        self.collection = Collection(monitor)
        self._assemble()

    def _assemble(self) -> None:
        monitor, config = self.monitor, self.monitor.config
        self.jobs = [job(monitor) for job in JOBS]
        self.couriers: list[Courier] = [HookCourier(monitor, *hook) for hook in by_name(config.hooks).items()]
        for name, settings in ((INFLUXDB, config.influxdb), (FORWARD, config.forward)):
            if settings:
                self.couriers.append(Courier(monitor, name, settings.open()))
        monitor.journal.add(outbox.save_destinations([courier.name for courier in self.couriers]))

    def start(self) -> None:
        loops = [self._keep_stepping, self._keep_committing, *self.collection.tasks()]
        loops += [job.keep_running for job in self.jobs] + [courier.run for courier in self.couriers]
        self._tasks = [asyncio.create_task(self._supervise(loop)) for loop in loops]

    async def reload(self) -> None:
        """Take up the config file anew. Raises InputError or RunError, and then the old one runs on."""
        async with self._reloading:
            try:
                config = await asyncio.to_thread(self._read_config)
            except (InputError, RunError) as error:
                log.error("The config was not reloaded, and the old one runs on: %s", error)
                raise
            await self._take_up(config)
            log.info("Reloaded %s", self._config_path)
            for remark in self.monitor.remarks():
                log.warning("Note: %s", remark)

    async def change_console_stations(self, change: Callable[[list[Block]], list[Block]]) -> None:
        """Store and take up what `change` makes of their blocks, or raise and change nothing.

        The config file is not read, since someone may be half-way through editing it.
        """

        def store() -> Config:
            blocks = change(console_stations.read(self.monitor.config.data_dir))
            config = with_console_stations(self.monitor.config, blocks)
            host.allow_open_files(config.source_count)
            console_stations.write(config.data_dir, blocks)
            return config

        async with self._reloading:
            await self._take_up(await asyncio.to_thread(store))

    async def _take_up(self, config: Config) -> None:
        running = bool(self._tasks)
        await self._halt()
        with suppress(StorageError):
            await self.monitor.journal.commit()  # the new jobs start from what the old ones saved
        self.monitor.configure(config)
        retiring, self.collection = self.collection, Collection(self.monitor, self.collection)
        self._assemble()
        if running:
            self.start()
        await _briefly([retiring.close()])

    def _read_config(self) -> Config:
        if self._config_path is None:
            raise InputError("this daemon was not started from a config file")
        config, old = load_config(self._config_path), self.monitor.config
        if (config.data_dir, config.web) != (old.data_dir, old.web):
            raise InputError("a change to data_dir or [web] needs a restart")
        host.allow_open_files(config.source_count)
        return config

    async def stop(self) -> None:
        async with self._reloading:
            self._config_path = None  # so that no late reload starts it again
            await self._halt()
            await _briefly([self.collection.close()])
            await self.monitor.journal.commit()

    async def _halt(self) -> None:
        for task in self._tasks:
            task.cancel()
        await _briefly(self._tasks)
        self._tasks = []
        await _briefly([courier.destination.close() for courier in self.couriers])

    async def _keep_stepping(self) -> None:
        longest = min(10.0, self.monitor.config.failures.down_after / 10)
        while True:
            with suppress(StorageError):  # the journal has said so, and the next step tries again
                await self.monitor.step()
            host.tell_systemd("WATCHDOG=1")
            await self.monitor.clock.sleep(min(longest, max(_STEP_S, _STEP_REST_FACTOR * self.monitor.step_cpu_s)))

    async def _keep_committing(self) -> None:
        while True:
            await self.monitor.clock.sleep(_STEP_S)
            with suppress(StorageError):
                await self.monitor.journal.commit()

    async def _supervise(self, loop: Callable[[], Awaitable[None]]) -> None:
        while True:
            try:
                return await loop()
            except Exception as error:
                if not (isinstance(error, StorageError) and self.monitor.journal.error):  # that is reported once
                    self.crashes += 1
                    log.exception("A task crashed and will be restarted")
            await self.monitor.clock.sleep(_RESTART_PAUSE_S)


async def _briefly(work: Iterable[Awaitable[None]]) -> None:
    await asyncio.wait([asyncio.gather(*work, return_exceptions=True)], timeout=_PATIENCE_S)


@asynccontextmanager
async def open_daemon(config: Config, clock: Clock | None = None, path: Path | None = None) -> AsyncIterator[Daemon]:
    """A daemon that holds its data folder. Call `start` to set it collecting, or drive its parts by hand."""
    async with AsyncExitStack() as stack:
        stack.enter_context(data_dir.claim(config.data_dir))
        monitor = Monitor(config, clock or Clock())
        stack.callback(monitor.journal.close)
        with suppress(StorageError):  # a full disk is waited out
            await monitor.journal.commit()
        daemon = Daemon(monitor, path)
        stack.push_async_callback(daemon.stop)
        yield daemon
