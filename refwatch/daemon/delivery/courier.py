"""Carries one destination's share of the outbox. Each has its own, so a dead one delays no other."""

import logging
import sqlite3
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from adapters.delivery import Blame, Declined, Destination, Rejection, TryLater
from adapters.storage import outbox, set_aside
from adapters.storage.outbox import Trouble
from collector.clock import HOUR
from refwatch.daemon.delivery.round import Item, Round, first_in_line, not_behind
from refwatch.daemon.monitor import Monitor

log = logging.getLogger(__name__)

_IDLE_S = 0.5
_RETRY_S = (1.0, 60.0)
_STUCK_S = HOUR  # of errors for one item alone while others are taken, after which it is to blame


class Stuck(NamedTuple):
    """An item that was singled out by an answer that blames nothing."""

    since: float
    rests_until: float
    reason: str


class Courier:
    def __init__(self, monitor: Monitor, name: str, destination: Destination) -> None:
        self._monitor = monitor
        self.name = name
        self.destination = destination
        self.trouble: str | None = None
        self._on_record = monitor.database.read(lambda db: outbox.trouble(db, name))
        self._pause = _RETRY_S[0]
        self._stuck: dict[Item, Stuck] = {}
        self._tried: set[Item] = set()  # as trials, since anything was taken

    async def run(self) -> None:
        while True:
            try:
                await self.deliver()
            except TryLater as error:
                await self._monitor.clock.sleep(max(self._pause, error.after))
                self._pause = min(2 * self._pause, _RETRY_S[1])
            else:
                await self._monitor.clock.sleep(_IDLE_S)

    async def deliver(self) -> None:
        """Send all that is due. Raises TryLater if the destination will not take it now."""
        if self._monitor.journal.error:
            return  # we could not strike off what we sent
        try:
            await self.send_due()
        except TryLater as error:
            self._fails(str(error))
            await self._monitor.journal.commit()
            raise

    async def send_due(self) -> None:
        round_, last = Round(self.destination.most_bytes), None
        while True:
            waiting, trial = await self._waiting(round_.needs_trial), round_.needs_trial
            if not (items := self._next(round_, waiting)):
                break
            try:
                rejections = await self.destination.send([item.payload for item in items])
            except Declined as declined:
                last = declined
                if round_.declined(items, declined.blame):
                    await self._blame(items[0], declined, waiting)
                if trial and declined.blame is not Blame.CERTAIN:
                    raise
            else:
                round_.taken(items)
                self._tried.clear()
                self.taken(items)
                await self._settle(items, rejections, waiting)
        self._stuck = {item: self._stuck[item] for item in waiting if item in self._stuck} if self._stuck else {}
        if last and (round_.passed_over or round_.needs_trial):
            raise last
        if not waiting:
            self.nothing_waits()

    def select(self, waiting: list[Item]) -> list[Item]:
        """Return those of the waiting items that belong in the next message; none if it is too early."""
        return waiting

    def paused(self) -> Collection[str]:
        """Return the fingerprints of the alerts whose notices must wait."""
        return ()

    def taken(self, items: list[Item]) -> None:
        """Take note of a message that the destination took, before it is struck off."""
        self._pause = _RETRY_S[0]

    def nothing_waits(self) -> None:
        self.works()

    async def _waiting(self, with_newest: bool) -> list[Item]:
        destination, paused = self.destination, self.paused()

        def read(db: sqlite3.Connection) -> list[Item]:
            parcels = outbox.oldest(db, self.name, destination.most_bytes, paused)
            newest = outbox.newest(db, self.name) if with_newest else None
            if newest and newest not in parcels and newest.fingerprint not in paused:
                parcels.append(newest)
            return [
                Item(id_, item, created, expendable, urgent, self.name if destination.in_order else fingerprint)
                for id_, created, payload, expendable, urgent, fingerprint in parcels
                for item in destination.items(payload)
            ]

        return await self._monitor.read(read)

    def _next(self, round_: Round, waiting: list[Item]) -> list[Item]:
        if not round_.needs_trial and (item := round_.second_chance()):
            return [item]
        now = self._monitor.clock.monotonic()
        held = {*round_.passed_over, *(item for item, stuck in self._stuck.items() if now < stuck.rests_until)}
        ready = list(not_behind(waiting, held)) if held else waiting
        return self._trial(ready) if round_.needs_trial else round_.fitting(self.select(ready))

    def _trial(self, ready: list[Item]) -> list[Item]:
        """Return the item that is least likely to share the fault of those at the head: the newest not yet tried."""
        candidates = list(first_in_line(ready))
        if self._tried.issuperset(candidates):
            self._tried.clear()
        chosen = sorted((item for item in candidates if item not in self._tried), key=lambda item: item.urgent)[-1:]
        self._tried.update(chosen)
        return chosen

    async def _blame(self, item: Item, declined: Declined, waiting: list[Item]) -> None:
        """Set aside an item that was singled out, or let it rest if the answer was only an error."""
        now, reason = self._monitor.clock.monotonic(), str(declined)
        since = self._stuck[item].since if item in self._stuck else now
        if declined.blame is Blame.POSSIBLE and now - since < _STUCK_S:
            self._stuck[item] = Stuck(since, now + min(max(now - since, _RETRY_S[0]), _RETRY_S[1]), reason)
            self._fails(f"{reason}, for one item while it takes others")
        else:
            await self._settle([item], [Rejection(item.payload, reason)], waiting)

    async def _settle(self, items: list[Item], rejections: list[Rejection], waiting: list[Item]) -> None:
        monitor, done = self._monitor, set(items)
        left: dict[int, list[str]] = defaultdict(list)
        for item in waiting:
            if item not in done:
                left[item.parcel].append(item.payload)
        parcels = {item.parcel for item in items}
        monitor.journal.add(outbox.settle({n: self.destination.parcel(left[n]) if left[n] else None for n in parcels}))
        if rejections:
            log.error("%s rejected %d items, now set aside: %s", self.name, len(rejections), rejections[0].reason)
            expendable = all(item.expendable for item in items)
            monitor.journal.add(set_aside.add(self.name, rejections, monitor.clock.now(), expendable=expendable))
        self._stuck = {item: stuck for item, stuck in self._stuck.items() if item not in done}
        self.works()
        await monitor.journal.commit()

    def _fails(self, cause: str) -> None:
        if self.trouble is None:
            log.warning("Cannot deliver to %s: %s. Its queue is kept on disk.", self.name, cause)
        if cause != self.trouble:
            now = self._monitor.clock.now()
            self.trouble = cause
            self._on_record = Trouble(cause, min(self._on_record.since, now) if self._on_record else now, now)
            self._monitor.journal.add(outbox.save_trouble(self.name, self._on_record))

    def works(self) -> None:
        """End the destination's trouble, unless an item is still stuck."""
        if self._on_record and not self._stuck:
            log.info("Delivery to %s works again", self.name)
            self.trouble = self._on_record = None
            self._pause = _RETRY_S[0]
            self._monitor.journal.add(outbox.save_trouble(self.name, None))
