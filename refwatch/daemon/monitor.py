"""The record and the alerts, tied to their storage. It opens no socket and starts no task."""

import asyncio
import math
import secrets
import sqlite3
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from adapters.positions import Position
from adapters.storage import (
    alerts,
    amendments,
    backup,
    line_protocol,
    orders,
    positions,
    readings,
    record,
    register,
    rulings,
    verdicts,
)
from adapters.storage.broker_session import BrokerSession
from adapters.storage.database import Database, load_state, save_state
from collector.alerts import archive, conditions
from collector.alerts.book import AlertBook
from collector.clock import Clock
from collector.history.remarks import remarks
from collector.record.maintenance import Maintenance, revised
from collector.record.plan import Plan
from collector.record.problems import Problem, Problems
from collector.record.record import Record
from collector.record.register import VERDICTS, Register
from refwatch.config import Config
from refwatch.daemon import outgoing
from refwatch.daemon.dispatch import Dispatch
from refwatch.daemon.journal import Journal
from refwatch.history.register import follow_spellings

T = TypeVar("T")

_BAD_MESSAGES_QUIET = 3  # times down_after without another, after which that problem is over
_MOVED_DEGREES = 0.001  # about 100 m; a receiver's own fix wanders by less


async def _in_thread(work: Callable[[], T], *, urgent: bool = False) -> T:
    return await asyncio.to_thread(work)


class Monitor:
    def __init__(self, config: Config, clock: Clock) -> None:
        self.config = config
        self.clock = clock
        # For slow, pure work on plain arguments. `refwatch run` puts a worker process here.
        self.run_apart = _in_thread
        self.step_cpu_s = 0.0
        self.files_taken = 0
        self.database = Database(config.data_dir)
        self.journal = Journal(self.database, self._collect)
        self.database.read(self._restore)

    def _restore(self, db: sqlite3.Connection) -> None:
        self.alerts = AlertBook(alerts.firing(db))
        self.dispatch = Dispatch(self.config, self.clock, self.alerts, self.journal, db)
        checkpoint, now = record.restore(db), self.clock.now()
        self._note_windows(orders.configured_windows(db), min(checkpoint.last_tick or now, now))
        self._outage_tag = backup.outage_tag(db)
        self.record = Record(self.plan(), self.clock, checkpoint)
        self.problems = Problems([p for p in load_state(db, "problems", list[Problem]) or [] if self._applies(p)])
        self._verdict_cursor = load_state(db, "verdict_cursor", int) or 0
        self._correction_cursor = load_state(db, "correction_cursor", int) or 0
        self._positions = positions.heard(db)
        self._saved_tick: float | None = None
        self.instance = load_state(db, "instance", str) or secrets.token_hex(4)
        self.broker_session = BrokerSession(self.config.data_dir, db, self.instance)
        self.journal.add(save_state("instance", self.instance), self.broker_session.save())
        self._follow_spellings()

    def plan(self) -> Plan:
        """The config's plan, with the windows that it held before and those that operators have added."""
        windows = (*self._windows, *self.dispatch.orders.maintenance)
        return replace(self.config.plan(), maintenance=windows, outage_tag=self._outage_tag)

    def _note_windows(self, known: list[Maintenance] | None, edited: float) -> None:
        self._windows = revised(known, [window.plan() for window in self.config.maintenance], edited)
        self.journal.add(orders.save_configured_windows(self._windows))

    def configure(self, config: Config) -> None:
        self.config = self.dispatch.config = config
        self._note_windows(self._windows, self.record.now())
        self.record.configure(self.plan())
        self._follow_spellings()
        self._drop_stale_problems()

    def _follow_spellings(self) -> None:
        """Have the register note each id whose case the config has changed."""
        listed = {station.id for station in self.config.stations}
        if respelt := [name for name in sorted(listed) if self.record.roster.name(name) not in listed]:
            self.journal.add(partial(follow_spellings, listed=respelt, now=self.clock.now()))

    def _drop_stale_problems(self) -> None:
        for problem in self.problems.open:
            if not self._applies(problem):
                self.problems.clear(problem.source, problem.station, problem.kind)

    def _applies(self, problem: Problem) -> bool:
        plan = self.record.plan
        if problem.station is None:
            return problem.source in plan.feeds
        station = self.record.station_named(problem.station)
        return station is not None and problem.source in station.own_plan.sources and not station.retired

    async def read(self, query: Callable[[sqlite3.Connection], T]) -> T:
        return await asyncio.to_thread(self.database.read, query)

    async def step(self) -> None:
        """Let time pass in the record, bring the alerts up to date, and commit."""
        if self.journal.error:
            await self.journal.commit()
        await self.take_orders()
        began = time.thread_time()
        self.record.tick()
        now = self.record.last_tick
        quiet_since = now - _BAD_MESSAGES_QUIET * self.config.failures.down_after
        for problem in self.problems.open:
            if problem.kind == "bad_message" and problem.last_seen < quiet_since:
                self.problems.clear(problem.source, problem.station, problem.kind)
        findings = conditions.findings(self.record, self.problems, self.alerts, now)
        self.alerts.reconcile(conditions.NAMES, findings, now)
        self.alerts.reconcile(archive.NAMES, archive.findings(self.record, now), now)
        self.step_cpu_s = time.thread_time() - began
        await self.journal.commit()

    def note_position(self, station_id: str, position: Position) -> None:
        """Store where a source says that a station is, if that is news."""
        if station := self.record.station_named(station_id):
            known = self._positions.get(station.key)
            if known is None or math.dist(known, position) > _MOVED_DEGREES:
                self._positions[station.key] = position
                self.journal.add(positions.save({station.key: position}))

    def queue_for_influxdb(self, lines: Iterable[str]) -> None:
        """Queue lines for InfluxDB, if there is one."""
        if self.config.influxdb:
            self.journal.add(*outgoing.to_influxdb(lines, self.clock.now()))

    async def take_orders(self) -> None:
        """Pick up what operators have written to the database, from this process or another."""
        known, now = self.dispatch.orders, self.clock.now()
        (cursor, judged), changed, corrected = await self.read(
            lambda db: (
                verdicts.judged_since(db, self._verdict_cursor),
                orders.if_changed(db, known, now),
                register.read(db, with_verdicts=True) if register.revision(db) > self._correction_cursor else None,
            )
        )
        if corrected and corrected.revision > self.record.roster.register.revision:
            self._collect()
            self.record.correct(corrected, self.plan())
            self._drop_stale_problems()
        if changed and changed.revision > self.dispatch.orders.revision:
            self.dispatch.orders = changed
            if changed.maintenance != known.maintenance:
                self.record.configure(replace(self.record.plan, maintenance=self.plan().maintenance))
        if cursor > self._verdict_cursor:
            self._verdict_cursor = cursor
            for outage in judged:
                self.record.apply_verdict(outage)
            self.queue_for_influxdb(line_protocol.outage_line(outage, self.clock.now()) for outage in judged)
            self.journal.add(save_state("verdict_cursor", cursor))
        if corrected:
            await self._take_judgements(corrected)
            await self._amend_outages(corrected)

    async def _take_judgements(self, corrected: Register) -> None:
        """Copy to memory what `outages rejudge`, or taking it back, has stored."""
        new = [e.id for e in corrected.entries if e.id > self._correction_cursor and e.correction.kind not in VERDICTS]
        judged = await self.journal.apply(lambda db: rulings.judged_anew(db, new))
        self.record.apply_judgements(judged)
        self.queue_for_influxdb(line_protocol.outage_line(outage, self.clock.now()) for outage in judged)

    async def _amend_outages(self, corrected: Register) -> None:
        """Amend them again, since a write of ours may have crossed the correction, and copy the result to memory."""
        keys = {
            key for each in corrected.entries if each.id > self._correction_cursor for key in each.correction.touches
        }
        plan, now = self.config.plan(), self.clock.now()
        self.record.apply_amendments(
            await self.journal.apply(lambda db: amendments.bring_up_to_date(db, plan, keys, now))
        )
        self._correction_cursor = max(self._correction_cursor, corrected.revision)
        self.journal.add(save_state("correction_cursor", self._correction_cursor))

    def remarks(self) -> list[str]:
        """The config edits that look like a rename or a slip."""
        return remarks(self.record, self.config.plan())

    def _collect(self) -> None:
        now = self.clock.now()
        changes = self.record.take_changes()
        if changes:
            self.journal.add(record.save(changes), readings.save(changes.readings, changes.keys))
            self.journal.add(readings.move(changes.moved, changes.keys))
            if self.config.influxdb:
                self.journal.add(*outgoing.changes_to_influxdb(changes, now))
            if self.config.forward:
                self.journal.add(*outgoing.changes_to_centre(changes, self.record, now))
        # Not left to the next step: a failure and its alert must reach the disk together.
        self.alerts.reconcile((), conditions.new_failures(self.record), now)
        if self._saved_tick != self.record.last_tick:
            self._saved_tick = self.record.last_tick
            self.journal.add(save_state(record.LAST_TICK, self._saved_tick, float))
        if self.problems.changed:
            self.problems.changed = False
            self.journal.add(save_state("problems", self.problems.open, list[Problem]))
        self.dispatch.collect(now, self.record.last_tick)
