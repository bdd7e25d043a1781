"""A record on a fake clock, for tests that read as timelines."""

import sqlite3
from dataclasses import replace

from adapters.storage import amendments, lookups, readings, register, verdicts
from adapters.storage import record as tables
from adapters.storage.actions import Act
from adapters.storage.database import save_state
from adapters.storage.schema import migrate
from collector.alerts import conditions
from collector.alerts.book import AlertBook
from collector.clock import ManualClock
from collector.history.spells import spells, station_hours
from collector.reading import POLLED, Origin, Reading
from collector.record.outage import Cause
from collector.record.plan import Plan, StationPlan
from collector.record.problems import Problems
from collector.record.record import Record
from refwatch.history.register import make

MINUTE, HOUR, DAY = 60, 3600, 86400
T0 = 1_767_225_600.0  # 2026-01-01
WEB = Origin("leica", POLLED)
FEED = Origin("mqtt", "mqtt")


class Network:
    keeps_readings = False  # which is slow over days

    def __init__(self, stations="A", plan=None, **station_plan):
        self.clock = ManualClock(T0)
        each = StationPlan(**{"model": "GR50", "sources": ("leica",)} | station_plan)
        self.plan = replace(plan or Plan(), stations=dict.fromkeys(stations, each), feeds=frozenset({"mqtt", "spider"}))
        self.record = Record(self.plan, self.clock)
        self.db = sqlite3.connect(":memory:", isolation_level=None)
        migrate(self.db)
        self.book, self.problems, self.notices = AlertBook(), Problems([]), []
        self.booted = dict.fromkeys(stations, -10 * DAY)

    def uptime(self, station):
        return self.clock.monotonic() - self.booted.get(station, 0)

    def reboot(self, station="A", ago=MINUTE):
        self.booted[station] = self.clock.monotonic() - ago

    def hear(self, station="A", via=WEB, **values):
        values.setdefault("uptime_s", self.uptime(station) // 60 * 60)
        self.record.observe(via, Reading(station, **values))

    def run(self, seconds, answering="A", step=None, **values):
        """Let time pass while these stations answer at each step: a minute, or `down_after` in a run of hours."""
        step = step or (self.plan.rules.down_after if seconds > HOUR else MINUTE)
        for passed in range(0, round(seconds), round(step)):
            self.clock.advance(min(step, seconds - passed))
            for station in answering:
                self.hear(station, **values)
            self.tick()

    def start(self, answering="A", **values):
        """First contact, and one healthy hour."""
        self.meet(answering, **values).run(HOUR, answering, **values)
        return self

    def meet(self, answering="A", **values):
        """First contact alone."""
        for station in answering:
            self.hear(station, **values)
        return self

    def silence(self, seconds):
        self.run(seconds, "")

    def tick(self):
        self.record.tick()
        now = self.clock.now()
        self.book.reconcile(conditions.NAMES, conditions.findings(self.record, self.problems, self.book, now), now)
        self.notices += self.book.take_notices()

    def save(self):
        changes = self.record.take_changes()
        tables.save(changes)(self.db)
        if self.keeps_readings:
            readings.save(changes.readings, changes.keys)(self.db)
            readings.move(changes.moved, changes.keys)(self.db)
        save_state(tables.LAST_TICK, self.record.last_tick, float)(self.db)
        return self.db

    def restart(self, after=0, stepped=0):
        self.save()
        self.clock.advance(after)
        self.clock.step(stepped)
        self.record = Record(self.plan, self.clock, tables.restore(self.db))

    def replan(self, station="A", **changes):
        stations = self.plan.stations | {station: replace(self.plan.stations[station], **changes)}
        self.plan = replace(self.plan, stations=stations)
        self.restart()

    def relist(self, **stations):
        """Load a config with these blocks and no others."""
        self.plan = replace(self.plan, stations=stations)
        self.record.configure(self.plan)

    def correct(self, build, *arguments, dry_run=False):
        """Make a correction, which the record then takes up. Returns its document."""
        now = self.clock.now()
        made = make(self.save(), self.plan, lambda db: build(db, *arguments), Act("test", now), dry_run=dry_run)
        self.record.correct(known := register.read(self.db, with_verdicts=True), self.plan)
        self.record.apply_amendments(
            amendments.bring_up_to_date(self.save(), self.plan, self.record.roster.records, now)
        )
        assert known.revision == made["id"] or dry_run
        return made

    def judge(self, outage_id, cause, note=""):
        cursor, _ = verdicts.judged_since(self.save(), 0)
        verdicts.give_verdict(self.db, outage_id, cause, note, self.clock.now())
        for outage in verdicts.judged_since(self.db, cursor)[1]:
            self.record.apply_verdict(outage)

    @property
    def outages(self):
        return tables.outages(self.save())

    @property
    def causes(self):
        return [outage.cause.value for outage in self.outages]

    @property
    def queue(self):
        """The ids that await review."""
        ids = [outage.id for outage in verdicts.list_outages(self.save(), for_review=True)]
        assert len(ids) == lookups.count_for_review(self.db)
        return ids

    @property
    def gaps(self):
        """Each outage's cause, and its start and end in minutes from T0."""
        return [
            (each.cause.value, *(time and round((time - T0) / MINUTE, 2) for time in (each.start, each.end)))
            for each in self.outages
        ]

    @property
    def spells(self):
        return spells(tables.history(self.save()))

    @property
    def failures(self):
        counted = sum(spell.failure is not None for spell in self.spells)
        assert counted == sum(outage.cause is Cause.FAILURE for outage in self.outages)
        return counted

    def hours(self, station="A"):
        return round(station_hours(tables.history(self.save())).get(station, 0), 2)

    def minutes(self, station="A"):
        return round(60 * station_hours(tables.history(self.save())).get(station, 0), 2)

    def state(self, station="A"):
        return self.record.state_of(self.record.stations[station])

    def alerts(self, name):
        return [alert.as_json()["status"] for alert in self.notices if alert.condition.name == name]
