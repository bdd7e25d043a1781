"""What each outcome of a source means for the record. A problem is logged once, and once more when it ends."""

import logging
import re
from collections import Counter

from adapters.errors import Corrupt, Silent, SourceError, Unreachable
from adapters.sources.base import Harvest
from collector.reading import Origin
from collector.record.problems import Kind
from collector.record.record import RefusedReading
from refwatch.daemon.monitor import Monitor

log = logging.getLogger(__name__)

_REMEMBERED_CAUSES = 100


class Intake:
    """The door for one source: a station's own if `station` is given, or else a feed."""

    def __init__(self, monitor: Monitor, origin: Origin, station: str | None = None, relay: str | None = None) -> None:
        self._monitor = monitor
        self.origin = origin
        self.station = station
        self._relay = relay
        self._shut_out = False
        self.readings = 0
        self.errors: Counter[Kind] = Counter()
        self.last_error: tuple[float, str] | None = None  # its time and cause
        self._label = f"{station} ({origin.source})" if station else origin.source
        self._logged: set[str] = set()

    def take(self, harvest: Harvest) -> tuple[int, list[str]]:
        """Returns how many readings the record took, and what was wrong with the rest."""
        record = self._monitor.record
        if self._relay:
            self._got_through(self._relay)
        origin = Origin(f"{self.origin.source}/{harvest.source}", self.origin.path) if harvest.source else self.origin
        taken, problems = 0, list(harvest.problems)
        for reading in harvest.readings:
            try:
                record.observe(origin, reading)
                taken += 1
            except RefusedReading as error:
                problems.append(str(error))
        # Whoever sent something that we had to drop is alive all the same.
        for station in harvest.alive:
            record.answered(origin, station)
        self.readings += taken
        if self.station and harvest.position:
            self._monitor.note_position(self.station, harvest.position)
        if self.station and problems:
            self._report("unreadable", "; ".join(problems))
        else:
            self.connected()
            for problem in problems:
                self._report_bad_message(problem)
        return taken, problems

    async def store(self, harvests: list[Harvest]) -> None:
        for harvest in harvests:
            self.take(harvest)
        await self._monitor.journal.commit()

    def connected(self) -> None:
        record = self._monitor.record
        if self.station is None:
            record.blindness.regain(self.origin.path, record.now())
        if self._monitor.problems.clear(self.origin.source, self.station):
            log.info("%s works again", self._label)

    def failed(self, error: SourceError) -> None:
        record = self._monitor.record
        if self.station is None:
            record.blindness.lose(self.origin.path, str(error), record.now())
        elif self._relay and not isinstance(error, Silent | Corrupt):
            self._lose_sight(self._relay, str(error))  # whatever a caster says, it says nothing of the receiver
        else:
            if self._relay:
                self._got_through(self._relay)
            if not isinstance(error, Unreachable):
                record.answered(self.origin, self.station)
        self._report(error.kind, str(error))

    def _lose_sight(self, mountpoint: str, reason: str) -> None:
        """Mark the caster as lost, or only this mountpoint if other streams have come through since it failed."""
        record, caster = self._monitor.record, self.origin.path
        alone = record.blindness.is_lost(mountpoint) or (self._shut_out and not record.blindness.is_lost(caster))
        record.blindness.lose(mountpoint if alone else caster, reason, record.now())
        self._shut_out = True

    def _got_through(self, mountpoint: str) -> None:
        record, self._shut_out = self._monitor.record, False
        now = record.now()
        record.blindness.regain(self.origin.path, now)
        record.blindness.regain(mountpoint, now)

    def _report(self, kind: Kind, cause: str) -> None:
        if self._count(kind, cause):
            log.warning("%s is %s: %s", self._label, kind, cause)

    def _report_bad_message(self, cause: str) -> None:
        if self._count("bad_message", cause):
            self._logged.clear()
        pattern = re.sub(r"\d+", "", cause)  # one mistake, whatever its line number or value
        if pattern not in self._logged and len(self._logged) < _REMEMBERED_CAUSES:
            self._logged.add(pattern)
            log.warning("%s sent a bad message: %s", self._label, cause)

    def _count(self, kind: Kind, cause: str) -> bool:
        self.errors[kind] += 1
        now = self._monitor.record.now()
        self.last_error = now, cause
        return self._monitor.problems.report(self.origin.source, self.station, kind, cause, now)
