"""One import into a data folder: worked out first, and then stored or dropped."""

import sqlite3
from collections.abc import Callable
from contextlib import closing

from adapters.errors import RunError
from adapters.files.found import Found
from adapters.storage import imports, positions, readings
from adapters.storage.actions import Act
from adapters.storage.database import FILE_NAME, Database
from refwatch.config import Config
from refwatch.history.import_list import standing_imports
from refwatch.history.imports import NO_BASELINE, baseline, plan_import
from refwatch.history.withdrawals import store_import


class PendingImport:
    def __init__(self, found: Found, config: Config, act: Act, afresh: bool = False) -> None:
        self._found, self._data_dir, self._act, self._afresh = found, config.data_dir, act, afresh
        stations = [each.values for each in found.stations]
        stations += [{"station": each.id} | each.model_dump(exclude={"sources", "limits"}) for each in config.stations]
        self.before = NO_BASELINE
        if (config.data_dir / FILE_NAME).exists():
            with closing(Database(config.data_dir)) as database:
                self.before = database.read(baseline)
        self.outcome = plan_import(found, self.before, stations, afresh, act.time)

    def store(self, finish: Callable[[], None] = lambda: None) -> int | None:
        """Store it, and return its id as `store_import` does. If `finish` raises, nothing is stored."""
        found = self._found

        def write(db: sqlite3.Connection) -> int | None:
            if imports.revision(db) != self.before.revision:
                raise RunError("another import ran meanwhile, so nothing was changed; run this one again")
            files = [file.path for file in found.files]
            number = store_import(db, self.outcome, self.before.rows, files, self._afresh, self._act)
            readings.save(found.readings)(db)
            if found.positions and (owner := number or max(standing_imports(db), default=None)):
                positions.save(found.positions, owner)(db)
            finish()
            return number

        with closing(Database(self._data_dir)) as database:
            return database.write(write)
