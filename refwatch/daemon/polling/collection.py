"""Runs every source and feed of the config."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial

from adapters.errors import SourceError, StorageError, Unreachable, Unreadable
from adapters.sources.base import Context, Listening, Polled, SourceSettings
from adapters.sources.rinex import RinexSettings
from adapters.sources.stream import Streamed
from collector.reading import POLLED, PUSHED, Origin
from collector.record.blindness import entrance
from refwatch.config.names import by_name
from refwatch.daemon.monitor import Monitor
from refwatch.daemon.polling.archive import ArchiveWatcher
from refwatch.daemon.polling.intake import Intake
from refwatch.daemon.polling.scheduler import Scheduler

log = logging.getLogger(__name__)

_RECONNECT_S = (1.0, 60.0)


@dataclass(frozen=True, slots=True)
class Channel:
    settings: SourceSettings
    source: Polled | Listening
    intake: Intake
    interval: float
    timeout: float


class Collection:
    def __init__(self, monitor: Monitor, previous: "Collection | None" = None) -> None:
        """Sources that have not changed pass from `previous` to this one, with their logins and streams."""
        self._monitor = monitor
        config = monitor.config
        self.pushed: Intake = previous.pushed if previous else Intake(monitor, PUSHED)
        self._inherited = {(c.intake.station, c.intake.origin): c for c in (previous.channels if previous else ())}
        self.channels: list[Channel] = [
            self._open(settings, Origin(name, entrance(settings.relay or POLLED)), station.id)
            for station in config.stations
            if not station.retired
            for name, settings in by_name(station.sources).items()
        ] + [self._open(settings, Origin(name, name), None) for name, settings in by_name(config.feeds).items()]
        if previous:
            previous.channels, self._inherited = list(self._inherited.values()), {}
        # A station that is back must be seen to be, before its silence could be misjudged.
        self._longest_pause = config.failures.down_after / 2
        self._scheduler = Scheduler(monitor.clock, config.polling.concurrency, self._longest_pause)

    def _open(self, settings: SourceSettings, origin: Origin, station: str | None) -> Channel:
        monitor, polling = self._monitor, self._monitor.config.polling
        interval, timeout = settings.interval or polling.interval, settings.timeout or polling.timeout
        old = self._inherited.get((station, origin))
        if old and (old.settings, old.interval, old.timeout) == (settings, interval, timeout):
            return self._inherited.pop((station, origin))
        intake = Intake(monitor, origin, station, settings.relay)
        if isinstance(settings, RinexSettings):
            return Channel(settings, ArchiveWatcher(monitor, settings, intake, interval), intake, interval, timeout)
        session = monitor.broker_session
        source = settings.open(Context(station or origin.source, monitor.clock, timeout, session.instance, session))
        return Channel(settings, source, intake, interval, timeout)

    def tasks(self) -> list[Callable[[], Awaitable[None]]]:
        return [partial(self._run, channel, index) for index, channel in enumerate(self.channels)]

    async def _run(self, channel: Channel, index: int) -> None:
        if isinstance(channel.source, Listening):
            await self._listen(channel.source, channel.intake)
        elif isinstance(channel.source, ArchiveWatcher):
            while True:  # not by the scheduler, where a backlog would take up a poll's place for hours
                await self._poll(channel.source, channel.intake)
                await self._monitor.clock.sleep(channel.interval)
        else:
            poll = partial(self._poll, channel.source, channel.intake)
            await self._scheduler.run(poll, channel.interval, channel.timeout, index, len(self.channels))

    async def poll_all(self) -> None:
        """One round now, outside the schedule."""
        await asyncio.gather(*(self._poll(c.source, c.intake) for c in self.channels if isinstance(c.source, Polled)))

    async def _poll(self, source: Polled, intake: Intake) -> bool:
        station = intake.station and self._monitor.record.station_named(intake.station)
        if self._monitor.journal.error:
            return True
        if station and (station.retired or station.id in station.plan.paused):
            self._monitor.problems.clear(intake.origin.source, intake.station)
            if isinstance(source, Streamed):
                await source.close()  # its data would flow on, perhaps over a metered link
            return True
        try:
            harvest = await source.poll()
        except SourceError as error:
            intake.failed(error)
            return not isinstance(error, Unreachable)
        except StorageError:
            pass  # the journal has said so, and keeps what it could not write
        except Exception as error:
            # A fault of ours must not look like a silent receiver.
            log.debug("A poll crashed", exc_info=True)
            intake.failed(Unreadable(f"refwatch could not handle the reply ({type(error).__name__})"))
        else:
            intake.take(harvest)
        return True

    async def _listen(self, source: Listening, intake: Intake) -> None:
        clock = self._monitor.clock
        shortest, longest = (min(seconds, self._longest_pause) for seconds in _RECONNECT_S)
        pause = shortest
        task = asyncio.current_task()
        while task and not task.cancelling():  # aiomqtt can turn a cancellation into an error of its own
            began = clock.monotonic()
            try:
                if not self._monitor.journal.error:
                    await source.listen(intake)
            except SourceError as error:
                if task.cancelling():
                    return
                intake.failed(error)
            except StorageError:
                pass  # nothing was acknowledged, so the broker will send it again
            pause = shortest if clock.monotonic() - began > longest else min(2 * pause, longest)
            await clock.sleep(pause / 2)

    async def close(self) -> None:
        await asyncio.gather(*(c.source.close() for c in self.channels if isinstance(c.source, Polled)))
