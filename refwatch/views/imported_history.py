"""The imported part of the record, for the pages. Fitting it in takes the whole history, so it is kept."""

import math
import sqlite3
from dataclasses import replace

from adapters.storage import imports, lookups, record, settled
from collector.history.spells import History
from collector.history.watched import grouped
from collector.record.archived import Archived, combined
from collector.record.installation import ImportedInstallation
from collector.record.outage import Cause, Outage

_NONE = History([], [], [])


class ImportedHistory:
    def __init__(self) -> None:
        self._kept: tuple[tuple[int, int] | None, History] = None, _NONE

    def _history(self, db: sqlite3.Connection, revision: int) -> History:
        key = imports.revision(db), revision
        if not key[0]:
            return _NONE
        if self._kept[0] != key:
            whole = settled.history(db)
            self._kept = (
                key,
                History(  # imported installations have negative numbers
                    [unit for unit in whole.installations if unit.number < 0],
                    [stint for stint in whole.stints if stint.installation < 0],
                    [outage for outage in whole.outages if outage.imported],
                ),
            )
        return self._kept[1]

    def before(self, db: sqlite3.Connection, revision: int, station: str, watched: History) -> History:
        """A station's history, with what was imported put in front. `revision` is the live timeline's."""
        imported = self._history(db, revision)
        if not imported.installations:
            return watched
        # The imported stays now hold whatever in_service_since vouched for.
        present = [replace(unit, in_service_since=None) for unit in watched.installations]
        return History(
            [unit for unit in imported.installations if unit.station == station] + present,
            [stint for stint in imported.stints if stint.station == station] + watched.stints,
            [outage for outage in imported.outages if outage.station == station] + watched.outages,
            register=watched.register,
            settled=watched.settled,
        )

    def archived(self, db: sqlite3.Connection, revision: int) -> dict[str, Archived]:
        """What imported archives show of each station, up to refwatch's first contact with it."""
        imported = [
            each for each in self._history(db, revision).installations if isinstance(each, ImportedInstallation)
        ]
        if not any(each.archived for each in imported):
            return {}
        met = {each.station: each.first_seen for each in sorted(record.installations(db), key=lambda e: -e.first_seen)}
        return {
            station: whole.within(0, met.get(station, math.inf))
            for station, here in grouped(imported, lambda each: each.station).items()
            if (whole := combined(each.archived for each in here))
        }

    def failures(self, db: sqlite3.Connection, revision: int, group: str) -> list[Outage]:
        """A group's failures, imported or seen."""
        imported = self._history(db, revision)
        numbers = {unit.number for unit in imported.installations if unit.group == group}
        earlier = [each for each in imported.outages if each.cause is Cause.FAILURE and each.installation in numbers]
        return earlier + lookups.failures_of(db, group)
