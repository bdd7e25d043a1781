"""Random config edits, corrections and restarts among the readings, held against a ledger that the test keeps itself.

The ledger is plain counting: an hour with a reading at each end is service, and a receiver has failed when it says so,
or when it has been silent for five watched hours. Saying so again the moment it is mended is the same failure. No
station has an uptime counter.
"""

import asyncio
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from adapters.errors import InputError
from adapters.storage import record, settled
from adapters.storage.actions import Act
from collector.clock import ManualClock, iso
from collector.history.spells import spells
from collector.reading import PUSHED, Reading
from refwatch.config import Config
from refwatch.daemon.monitor import Monitor
from refwatch.history import register
from refwatch.web import report
from tests.support.brief import assert_brief_is_whole
from tests.support.network import DAY, HOUR, T0

RULES = {"down_after": "90m", "failure_after": "270m", "swap_within": "270m"}
SPELLINGS = {"GR50": ["GR50", "Leica GR-50", "gr 50"], "NETR9": ["NetR9", "TRIMBLE NETR9"]}
MODEL_OF = {spelling: model for model, spellings in SPELLINGS.items() for spelling in spellings}

sites = st.integers(0, 2)


@dataclass
class Site:
    id: str  # in the config and in its readings
    since_days: int
    sent_serial: str | None = None
    listed_serial: str | None = None
    model: str = "GR50"
    group: str | None = None
    listed: bool = True
    retired_in_config: bool = False
    retired_by_command: bool = False
    works: bool = True
    unmerged: list[str] = field(default_factory=list)  # ids that the config has left behind
    last_rename: int | None = None
    # The ledger's own state:
    heard_as: str | None = None  # the id that it was last heard under
    unheard_since_deleted: bool = False
    silent_hours: int = 0
    failed: bool = False
    said_so: bool = False  # of the unit's present or last failure
    mended_at: float = 0.0
    counts_for: str = "GR50"

    @property
    def retired(self):
        return self.retired_by_command or (self.listed and self.retired_in_config)

    @property
    def block(self):
        keys = {"id": self.id, "model": self.model, "serial": self.listed_serial, "group": self.group}
        keys |= {"in_service_since": iso(T0 - self.since_days * DAY), "retired": self.retired_in_config}
        return {key: value for key, value in keys.items() if value}


class NetworksLife(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.loop, self.clock = tempfile.TemporaryDirectory(), asyncio.Runner(), ManualClock(T0)
        self.sites = [Site("Alfa", 100, sent_serial="a"), Site("Bravo", 200, listed_serial="b"), Site("Coca", 300)]
        self.numbers = count()
        self.hours, self.failures, self.down_hours, self.past = Counter(), Counter(), 0, {}
        self.monitor = None
        self.start()

    def teardown(self):
        self.monitor.journal.close()
        self.loop.close()
        self.folder.cleanup()

    @property
    def config(self):
        stations = [site.block for site in self.sites if site.listed]
        return Config.model_validate({"data_dir": Path(self.folder.name), "failures": RULES, "stations": stations})

    def start(self):
        self.monitor = Monitor(self.config, self.clock)
        self.monitor.database._writer.execute("PRAGMA synchronous = OFF")
        self.loop.run(self.monitor.journal.commit())
        self.hear()

    def hear(self):
        """Every working receiver sends a reading, and the daemon takes a step."""
        self.clock.advance(0.005)  # so that no two events tie, and yet no hours add up
        self.loop.run(self.monitor.take_orders())
        for site in self.sites:
            if site.works:
                self.send(site)
        self.loop.run(self.monitor.step())

    def send(self, site, status="ok"):
        self.monitor.record.observe(PUSHED, Reading(site.id, status=status, serial=site.sent_serial))
        if not site.retired:
            site.heard_as, site.unheard_since_deleted, site.silent_hours, site.failed = site.id.upper(), False, 0, False
            if site.listed:
                site.counts_for = site.group or MODEL_OF[site.model]

    def reload(self):
        self.monitor.configure(self.config)
        self.loop.run(self.monitor.journal.commit())
        self.hear()

    def correct(self, build, *arguments, dry_run=False):
        """As the command line does, behind the daemon's back."""
        plan, act = self.config.plan(), Act("test", self.clock.now())
        return self.monitor.database.write(
            lambda db: register.make(db, plan, lambda db: build(db, *arguments), act, dry_run=dry_run)
        )

    def totals(self):
        found = spells(self.monitor.database.read(record.history))
        hours, failures = Counter(), Counter()
        for spell in found:
            hours[MODEL_OF.get(spell.group, spell.group)] += spell.hours - spell.entry_hours
            failures[MODEL_OF.get(spell.group, spell.group)] += bool(spell.failure)
        return {group: round(value, 2) for group, value in hours.items() if value > 0.005}, +failures

    def availability(self, end):
        stations = self.monitor.database.read(lambda db: report.document(db, self.config, (T0, end)))["stations"]
        found = {
            each["station"].upper(): (round(each["up_hours"], 2), round(each["down_hours"], 2)) for each in stations
        }
        return {name: hours for name, hours in found.items() if any(hours)}

    # The world

    @rule(hours=st.sampled_from([2, 3, 6]))
    def time_passes(self, hours):
        for _ in range(hours):
            self.clock.advance(HOUR)
            for site in self.sites:
                if site.retired or site.unheard_since_deleted or site.heard_as != site.id.upper():
                    continue
                if site.works:
                    self.hours[site.counts_for] += 1
                    continue
                site.silent_hours += 1
                self.down_hours += 1
                if site.silent_hours == 5 and not site.failed:
                    self.failures[site.counts_for] += 1
                    site.failed = True
            self.hear()
        self.past[self.clock.now()] = self.availability(self.clock.now())

    @rule(index=sites, says_so=st.booleans())
    def a_receiver_breaks(self, index, says_so):
        site = self.sites[index]
        if site.works and not site.retired:
            relapses = site.said_so and self.clock.now() - site.mended_at < HOUR
            site.works, site.said_so = False, says_so
            if says_so:
                self.send(site, "failed")
                self.failures[site.counts_for] += not relapses
                site.failed = True
            self.time_passes(2)

    @rule(index=sites, swapped=st.booleans())
    def it_is_mended(self, index, swapped):
        site = self.sites[index]
        if not site.works:
            site.works, site.mended_at = True, self.clock.now()
            if swapped and site.sent_serial and site.listed:  # only a block tells the new unit's model
                site.sent_serial, site.said_so = f"a{next(self.numbers)}", False
            self.hear()

    @rule(hours=st.sampled_from([0, 7]))
    def restart(self, hours):
        self.monitor.journal.close()
        self.clock.advance(hours * HOUR)
        self.start()

    # The config

    @rule(index=sites, model=st.sampled_from(sorted(MODEL_OF)), group=st.sampled_from([None, None, "hills"]))
    def edit_model_and_group(self, index, model, group):
        self.sites[index].model, self.sites[index].group = model, group
        self.reload()

    @rule(slip=st.booleans())
    def edit_serial(self, slip):
        site = self.sites[1]
        if site.listed and not site.unmerged:
            old, site.listed_serial = site.listed_serial, f"b{next(self.numbers)}"
            self.reload()
            if slip and any(each.serial == old for each in self.monitor.database.read(record.installations)):
                self.lasting(register.same, old, site.listed_serial)

    @rule(index=sites, days=st.integers(1, 50))
    def edit_in_service_since(self, index, days):
        if self.sites[index].listed:
            self.sites[index].since_days = 100 * (index + 1) + days
            self.reload()

    @rule(index=sites)
    def edit_case(self, index):
        self.sites[index].id, self.sites[index].last_rename = self.sites[index].id.swapcase(), None
        self.reload()

    @rule(index=sites)
    def edit_id(self, index):
        site = self.sites[index]
        if site.listed and not site.retired:
            site.unmerged.append(site.id)
            site.id, site.last_rename, site.said_so = f"Site{next(self.numbers)}", None, False
            self.reload()
            assert any("stations rename" in each and site.id in each for each in self.monitor.remarks())

    @rule(index=sites)
    def edit_retired(self, index):
        self.sites[index].retired_in_config ^= True
        self.reload()

    @rule(index=sites)
    def delete_or_restore_block(self, index):
        site = self.sites[index]
        if site.heard_as == site.id.upper():  # else no block would ever have told its model
            site.listed, site.unheard_since_deleted = not site.listed, site.listed
            self.reload()

    # Corrections that stand

    def lasting(self, build, *arguments):
        try:
            number = self.correct(build, *arguments)["id"]
        except InputError as error:
            assert "first correct that" in str(error)  # two models
            return None
        self.hear()
        self.past = {end: self.availability(end) for end in self.past}
        return number

    @rule(index=sites)
    def merge_as_advised(self, index):
        site = self.sites[index]
        if site.listed and not site.retired:
            while site.unmerged:
                old = site.unmerged.pop()
                if site.heard_as == old.upper():
                    site.heard_as = site.id.upper()
                self.lasting(register.rename, old, site.id)

    @rule(index=sites)
    def rename_or_take_that_back(self, index):
        site = self.sites[index]
        if site.last_rename:
            self.lasting(register.undo, site.last_rename)
            site.last_rename = None
        else:
            site.last_rename = self.lasting(register.rename, site.id, f"Other{next(self.numbers)}")

    @rule(index=sites)
    def retire_or_resume(self, index):
        site = self.sites[index]
        if not site.unmerged:
            site.retired_by_command ^= True
            if site.retired_by_command:
                self.lasting(register.retire, site.id, None, self.clock.now())
            else:
                self.lasting(register.resume, self.config.plan(), site.id, None, self.clock.now())

    # Corrections that are taken back

    @rule(index=sites, kind=st.integers(0, 5), hours_ago=st.integers(1, 20), seen=st.booleans())
    def correct_and_take_back(self, index, kind, hours_ago, seen):
        name, now = self.sites[index].id, self.clock.now()
        then = iso(now - hours_ago * HOUR)
        other = self.monitor.record.roster.name(self.sites[index - 1].id)  # a former id would be taken over, not merged
        build, *arguments = [
            (register.rename, name, other),
            (register.retire, name, then, now),
            (register.forget, name),
            (register.same, self.sites[0].sent_serial, self.sites[1].listed_serial),
            (register.edit, name, {"model": "NetR9", "serial": "a", "group": "coast"}, now),
            (register.edit, name, {"start": then}, now),
        ][kind]
        before = self.totals()
        try:
            foretold = self.correct(build, *arguments, dry_run=True)["effect"]
        except InputError:
            return
        assert self.totals() == before
        made, after = self.correct(build, *arguments), self.totals()
        assert made["effect"] == foretold
        for what, old, new in zip(("hours", "failures"), before, after, strict=True):
            told = foretold["after"][what] - foretold["before"][what]
            assert sum(new.values()) - sum(old.values()) == pytest.approx(told, abs=0.05)
        if seen:
            self.loop.run(self.monitor.step())
        self.correct(register.undo, made["id"])
        self.hear()

    @invariant()
    def every_hour_and_failure_is_on_record_once_and_in_its_group(self):
        vouched = Counter(GR50=24 * sum(site.since_days for site in self.sites))
        assert self.totals() == (self.hours + vouched, +self.failures)

    @rule(hours_ago=st.integers(0, 5))
    def the_past_is_settled(self, hours_ago):
        latest = self.clock.now() - hours_ago * HOUR
        for key in self.monitor.record.roster.records:
            self.monitor.database.write(partial(settled.settle_some, keys=[key], latest=latest))

    @invariant()
    def the_history_in_brief_says_the_same(self):
        self.monitor.database.read(assert_brief_is_whole)

    @invariant()
    def the_past_keeps_its_availability(self):
        for end in list(self.past)[-3:]:
            assert self.availability(end) == self.past[end]
        found = self.availability(self.clock.now()).values()
        assert sum(up for up, _ in found) == pytest.approx(self.hours.total(), abs=0.05)
        assert sum(down for _, down in found) == pytest.approx(self.down_hours, abs=0.05)


TestNetworksLife = NetworksLife.TestCase
TestNetworksLife.settings = settings(
    max_examples=20, stateful_step_count=25, phases=[Phase.generate]
)  # shrinking takes minutes
