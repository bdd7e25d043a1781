"""Gathers writes and commits them together, off the event loop."""

import asyncio
import logging
import sqlite3
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from adapters.errors import StorageError
from adapters.storage.database import Database, Write

log = logging.getLogger(__name__)
T = TypeVar("T")


class Journal:
    def __init__(self, database: Database, collect: Callable[[], None]) -> None:
        """`collect` is called before each commit, to add whatever has changed in memory."""
        self._database = database
        self._collect = collect
        self._pending: list[Write] = []
        self._turn = asyncio.Lock()
        self._thread = ThreadPoolExecutor(1, "database")
        self.error: StorageError | None = None

    def add(self, *writes: Write) -> None:
        self._pending += writes

    async def commit(self) -> None:
        """Returns once all that was added is on disk. After a StorageError it is kept for the next try."""
        # Shielded, since a write that has begun must be struck off whether or not the caller waits.
        if error := await asyncio.shield(self._commit()):
            raise error

    async def apply(self, action: Callable[[sqlite3.Connection], T]) -> T:
        """Run one action in a transaction of its own, after all that was added. If it fails, it is not kept."""
        await self.commit()
        return await asyncio.get_running_loop().run_in_executor(self._thread, self._database.write, action)

    async def _commit(self) -> StorageError | None:
        async with self._turn:
            self._collect()
            writes = self._pending[:]
            if not writes:
                return None
            try:
                await asyncio.get_running_loop().run_in_executor(
                    self._thread, self._database.write, partial(_run_all, writes)
                )
            except StorageError as error:
                if self.error is None:
                    log.error("%s. Collection is paused, and resumes once writing works again.", error)
                self.error = error
                return error
            del self._pending[: len(writes)]
            if self.error:
                log.info("The database can be written again.")
            self.error = None
            return None

    def close(self) -> None:
        self._thread.shutdown()
        self._database.close()


def _run_all(writes: list[Write], db: sqlite3.Connection) -> None:
    # Their cursors must not leave this thread: freeing one resets its statement, which the next commit may be using.
    for write in writes:
        write(db)
