"""Carries one destination's share of the outbox. Each has its own, so a dead one delays no other."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from adapters.delivery import Destination, Parcel, TryLater
from adapters.storage import outbox
from refwatch.daemon.monitor import Monitor

log = logging.getLogger(__name__)

_IDLE_S = 0.5
_RETRY_S = (1.0, 60.0)


class Courier:
    def __init__(self, monitor: Monitor, name: str, destination: Destination) -> None:
        self._monitor = monitor
        self.name = name
        self.destination = destination
        self.trouble: str | None = None

    async def run(self) -> None:
        pause = _RETRY_S[0]
        while True:
            try:
                await self.deliver()
            except TryLater as error:
                await self._monitor.clock.sleep(max(pause, error.after))
                pause = min(2 * pause, _RETRY_S[1])
            else:
                pause = _RETRY_S[0]
                await self._monitor.clock.sleep(_IDLE_S)

    async def deliver(self) -> None:
        """Send all that is due. Raises TryLater if the destination will not take it now."""
        monitor = self._monitor
        if monitor.journal.error:
            return  # we could not strike off what we sent
        while waiting := await monitor.read(lambda db: outbox.oldest(db, self.name)):
            if not (parcels := self.select(waiting)):
                return
            with self.watching_for_trouble():
                rejections = await self.destination.send([parcel.payload for parcel in parcels])
            if rejections:
                log.error(
                    "%s rejected %d items, now set aside: %s",
                    self.name,
                    len(rejections),
                    rejections[0].reason,
                )
            monitor.journal.add(outbox.settle(self.name, parcels, rejections, monitor.clock.now()))
            await monitor.journal.commit()

    def select(self, waiting: list[Parcel]) -> list[Parcel]:
        """Those of the oldest parcels that go in the next delivery; none if it is too early."""
        return waiting

    @contextmanager
    def watching_for_trouble(self) -> Iterator[None]:
        try:
            yield
        except TryLater as error:
            if self.trouble is None:
                log.warning("Cannot deliver to %s: %s. Its queue is kept on disk.", self.name, error)
            self.trouble = str(error)
            raise
        if self.trouble:
            log.info("Delivery to %s works again", self.name)
        self.trouble = None
