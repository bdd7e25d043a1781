"""Watches a folder of RINEX files. A process of its own searches and reads, and the record takes what it finds."""

import asyncio
import logging
import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from adapters.errors import Unreachable
from adapters.rinex.folder import SETTLED_S, Look, Stamps, Taken
from adapters.rinex.names import FileStamp
from adapters.settings import check_name
from adapters.sources.base import Harvest, Polled
from adapters.sources.rinex import RinexSettings
from adapters.storage import archive, line_protocol
from collector.clock import spoken_duration
from collector.record.site_names import SiteNames
from refwatch.daemon.monitor import Monitor
from refwatch.daemon.polling.archive_search import search
from refwatch.daemon.polling.intake import Intake
from refwatch.daemon.worker import Worker

log = logging.getLogger(__name__)

_LONGEST_LOOK_S = 900.0  # a share that has hung never answers


class Skipped(NamedTuple):
    stamp: FileStamp
    reason: str
    since: float
    retry_at: float  # ever more rarely, for the cause may be a permission or a share and not the file


class ArchiveWatcher(Polled):
    def __init__(self, monitor: Monitor, settings: RinexSettings, intake: Intake, interval: float) -> None:
        self._monitor, self._settings, self._intake, self._interval = monitor, settings, intake, interval
        self._feed = intake.origin.source
        self._worker = Worker()
        self._growing: Stamps = {}
        self._unsearched: list[str] = []
        self._caught_up = -math.inf  # when a look last left no file waiting
        self.skipped: dict[str, Skipped] = {}
        self.waiting = 0

    async def poll(self) -> Harvest:
        """Read every complete file that is new or has been replaced."""
        while True:
            now = self._monitor.record.now()
            found = await self._look(now)
            self._intake.connected()
            for problem in set(found.unsearched).difference(self._unsearched):
                log.warning("%s cannot look into %s", self._feed, problem)
            self._growing, self._unsearched, self.waiting = found.growing, found.unsearched, found.waiting
            for stamp, reason in found.skipped.items():
                self._skip(stamp, reason, now)
            await self._take(found.taken, now)
            if not found.waiting:
                self._caught_up = now
                return Harvest()

    async def close(self) -> None:
        self._worker.close()

    async def _look(self, now: float) -> Look:
        folder, seconds = self._settings.path, self._settings.timeout or _LONGEST_LOOK_S
        resting = {path: each.stamp[1:] for path, each in self.skipped.items() if each.retry_at > now}
        work = partial(search, self._monitor.config.data_dir, self._feed, folder, resting, self._growing, now)
        try:
            async with asyncio.timeout(seconds):
                return await self._worker.run(work)
        except TimeoutError:
            raise Unreachable(f"{folder} could not be searched within {spoken_duration(seconds)}") from None

    def _skip(self, stamp: FileStamp, reason: str, now: float) -> None:
        known = self.skipped.get(stamp.path)
        since = known.since if known and known.stamp == stamp else None
        if since is None and reason:
            self._intake.errors["bad_message"] += 1
            log.warning("%s skipped %r: %s", self._feed, stamp.path, reason)
        since = now if since is None else since
        retry_at = now + max(SETTLED_S, self._interval, now - since) if reason else math.inf
        self.skipped[stamp.path] = Skipped(stamp, reason, since, retry_at)

    async def _take(self, files: list[Taken], now: float) -> None:
        monitor, filed = self._monitor, []
        if not files:
            return
        names = SiteNames(monitor.record.stations.values(), self._settings.stations)
        for taken in sorted(map(self._dated, files), key=lambda each: each.measured.file.period):
            header, file = taken.header, taken.measured.file
            try:
                name = check_name(names.station_of(header.station, header.long_id, header.marker))
                station = monitor.record.take_file(self._feed, name, file, self._interval)
            except ValueError as error:
                self._skip(taken.stamp, str(error), now)
            else:
                self.skipped.pop(taken.stamp.path, None)
                filed.append((station.key, taken))
                if header.position and station.state.archive and station.state.archive.period == file.period:
                    monitor.note_position(name, header.position)
        self._intake.readings += len(filed)
        # After a crash in between, the files are read again, which the record does not mind.
        days = await monitor.read(lambda db: archive.days_with(db, self._feed, filed))
        for day in days:
            station = monitor.record.roster.records[day.station]
            monitor.record.note_completeness(station.id, day.day, day.completeness)
            if not station.shelved:
                monitor.queue_for_influxdb(line_protocol.day_lines(replace(day, station=station.id)))
        monitor.journal.add(archive.save_files(self._feed, filed, now), archive.save_days(days))
        monitor.files_taken += len(filed)
        await monitor.journal.commit()

    def _dated(self, taken: Taken) -> Taken:
        """A copy may keep an older file's time, but it came no earlier than the last look that did not find it."""
        file = taken.measured.file
        if file.arrived >= self._caught_up - SETTLED_S:
            return taken
        return taken._replace(measured=replace(taken.measured, file=replace(file, arrived=self._caught_up)))
