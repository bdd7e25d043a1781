"""The whole network's record: it takes readings and the passing of time, and says what changed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from collector.clock import Clock
from collector.reading import Origin, Reading
from collector.record import filing, life, listing
from collector.record.archive import File
from collector.record.blindness import DAEMON, Blindness, BlindPeriod
from collector.record.changes import Changes
from collector.record.counter import Counts
from collector.record.installation import Installation, Stint
from collector.record.outage import Cause, Outage, Pause
from collector.record.plan import Plan
from collector.record.register import Register
from collector.record.roster import Roster
from collector.record.serials import Whereabouts
from collector.record.station import Sighting, Station, StationState
from collector.record.timeline import Timeline

_SMALLEST_STEP_S = 2.0
_BEFORE_STEP = " before the clock stepped"


class RefusedReading(ValueError):
    """A well-formed reading that the record cannot take."""


@dataclass(slots=True)
class Checkpoint:
    """What a record needs to carry on after a restart. Its rows name their station by its key."""

    last_tick: float | None = None
    stations: list[StationState] = field(default_factory=list)
    installations: list[Installation] = field(default_factory=list)
    stints: list[Stint] = field(default_factory=list)
    outages: list[Outage] = field(default_factory=list)
    blind_periods: list[BlindPeriod] = field(default_factory=list)
    register: Register = field(default_factory=Register)


class Record:
    def __init__(self, plan: Plan, clock: Clock, checkpoint: Checkpoint | None = None) -> None:
        checkpoint = checkpoint or Checkpoint()
        self._clock = clock
        self._offset = clock.now() - clock.monotonic()
        self.plan = plan
        self.last_tick = clock.now()
        self.blindness = Blindness(checkpoint.blind_periods)
        self.doubtful_paths: set[str] = set()  # where a mass silence may be under way
        self.roster = Roster(Station(state, plan, state.id) for state in checkpoint.stations)
        self.stations = self.roster.stations
        self.timeline = Timeline(self.blindness, self.stations.values())
        self._restore(checkpoint)
        self.configure(plan)
        self.timeline.shared_cuts.recall(self.last_tick)

    def configure(self, plan: Plan) -> None:
        now = self.now()
        for station_id in plan.stations:
            self._station(station_id, now)
        self.plan = self.roster.resolved(plan)
        for station in self.roster.records.values():
            station.plan = self.plan
        listing.follow(self.roster, now, self.timeline.changes)
        for period in self.blindness.current:
            if period.population is None and period.path not in plan.feeds:
                self.blindness.regain(period.path, now)
        self.timeline.whereabouts = Whereabouts(self.stations.values())
        self.timeline.revision += 1

    def correct(self, register: Register, plan: Plan) -> None:
        """Go by this register from now on. The changes so far must have been taken, since they bear the old ids."""
        self.roster.adopt(register)
        self.configure(plan)

    def apply_amendments(self, stored: Iterable[Outage]) -> None:
        """Copy stored outages' amendments to the same outages in memory, whose new verdicts are stored already."""
        verdicts, now = self.timeline.changes.verdicts[:], self.now()
        amendments = {outage.id: outage.evidence.amendment for outage in stored}
        for station in self.stations.values():
            for outage in (station.open_outage, *station.outages):
                if outage and outage.id in amendments:
                    self.timeline.amend(station, outage, amendments[outage.id], now)
        self.timeline.changes.verdicts = verdicts
        self.timeline.revision += 1

    def apply_judgements(self, stored: Iterable[Outage]) -> None:
        """Copy stored outages' automatic verdicts to the same outages in memory, unless those have moved on."""
        self.timeline.revision += 1
        for judged in stored:
            station = self.station_named(judged.station)
            for outage in (station.open_outage, *station.outages) if station else ():
                if outage and (outage.id, outage.start, outage.end) == (judged.id, judged.start, judged.end):
                    outage.automatic_cause, outage.reason = judged.automatic_cause, judged.reason
                    outage.evidence, outage.proven_s = judged.evidence, judged.proven_s

    def station_named(self, text: str) -> Station | None:
        """Return the station that has this id, in any case, or that had it before a rename."""
        return self.roster.find(text)

    def now(self) -> float:
        """The wall clock, after allowing for any step that it has taken."""
        now = self._clock.now()
        offset = now - self._clock.monotonic()
        if abs(offset - self._offset) > _SMALLEST_STEP_S:
            self._shift(offset - self._offset)
        self._offset = offset
        return now

    def observe(self, origin: Origin, reading: Reading) -> None:
        now = self._awake()
        station = self._admitted(reading.station, now)
        if reading.station != station.id:
            reading = replace(reading, station=station.id)
        self.timeline.observe(station, origin, reading, now)

    def answered(self, origin: Origin, station_id: str) -> None:
        """Record an answer that gave no reading, such as a refused login or an unreadable reply."""
        station = self.station_named(station_id)
        if station and not station.pause:
            self.timeline.answered(station, origin, self._awake())

    def take_file(self, feed: str, station_id: str, file: File, looks_every: float = 0.0) -> Station:
        """Take an observation file from a feed that is searched every so many seconds, and return its station."""
        now = self._awake()
        station = self._admitted(station_id, now)
        if station.state.archive is None:
            filing.take_over(self.timeline, self.stations.values(), file)
        filing.take_file(self.timeline, station, feed, file, now, looks_every)
        return station

    def note_completeness(self, station_id: str, day: int, share: float) -> None:
        """Note what share of a day's epochs the station's files hold."""
        if (station := self.station_named(station_id)) and (archive := station.state.archive):
            archive.note_completeness(day, share)
            self.timeline.changes.stations[station.id] = station.state

    def tick(self) -> None:
        now = self._awake()
        self.last_tick, down_after = now, self.plan.rules.down_after
        last_heard: dict[str, list[float]] = defaultdict(list, {s.path: [] for s in self.blindness.current})
        for station in self.stations.values():
            if station.pause or ((outage := station.open_outage) and outage.operator_cause is Cause.FAILURE):
                continue  # its silence is explained, and says nothing of the path
            for path, time in station.state.heard_by_path.items():
                if not station.is_served_by(path):
                    continue
                if not self.plan.maintenance or now - time <= down_after / 2:
                    last_heard[path].append(time)
                elif (due := station.due_since(time, now)) < now:  # one that sleeps by plan says nothing of the path
                    last_heard[path].append(due)
        paces = filing.paces(self.stations.values(), last_heard)
        self.doubtful_paths = {
            p for p, heard in last_heard.items() if self.blindness.weigh(p, heard, now, paces.get(p, down_after))
        }
        for station in self.stations.values():
            self.timeline.tick(station, now)

    def apply_verdict(self, judged: Outage) -> None:
        """Copy a stored operator's verdict and note to the same outage in memory."""
        self.timeline.revision += 1
        merged = map(self.roster.records.get, self.roster.register.keys_of(judged.station))
        for station in filter(None, (self.stations.get(judged.station), *merged)):
            for outage in (station.open_outage, *station.outages):
                if outage and outage.id == judged.id:
                    if outage.operator_cause is not judged.operator_cause:
                        outage.evidence.judged_blind = False
                        self.timeline.changes.outages[outage.id] = outage
                    outage.operator_cause, outage.note = judged.operator_cause, judged.note

    def state_of(self, station: Station) -> str:
        outage = station.open_outage
        if not station.watched:
            return "retired"
        if outage and outage.cause is Cause.FAILURE:
            return "failed"
        if station.in_maintenance(self.last_tick):
            return "maintenance"
        if outage is None and station.state.last_alive is not None:
            return "degraded" if life.is_degraded(station) else "up"
        if outage is None or (outage.evidence.unwatched_s and outage.evidence.watched_s <= station.rules.down_after):
            return "waiting"
        unseen = outage.cause is Cause.BLIND and outage.evidence.watched_s <= self.plan.rules.down_after
        return "blind" if unseen or self.blindness.hides(outage.evidence.paths, outage.silent_since) else "down"

    def take_changes(self) -> Changes:
        changes, self.timeline.changes = self.timeline.changes, Changes()
        changes.blind_periods = list(self.blindness.changed.values())
        changes.keys = self.roster.keys.copy()
        self.blindness.changed.clear()
        return changes

    def _admitted(self, station_id: str, now: float) -> Station:
        if not self.station_named(station_id) and len(self.stations) >= self.plan.max_stations:
            raise RefusedReading(f"{station_id}: a new station would exceed max_stations = {self.plan.max_stations}")
        return self._station(station_id, now)

    def _station(self, station_id: str, now: float) -> Station:
        if (station := self.roster.find(station_id)) is None:
            station = self.roster.add(station_id, self.plan, now)
            self.timeline.changes.stations[station.id] = station.state
        return station

    def _awake(self) -> float:
        """Return the time, and record a blind period if the last tick is more than `down_after` ago."""
        now = self.now()
        if now - self.last_tick > self.plan.rules.down_after:
            self.blindness.add(DAEMON, "refwatch was paused", self.last_tick, now)
            self.last_tick = now
        return now

    def _restore(self, checkpoint: Checkpoint) -> None:
        records = self.roster.records
        for installation in checkpoint.installations:
            records[installation.station].installations.append(installation)
        for stint in checkpoint.stints:
            records[stint.station].stints.append(stint)
        for outage in checkpoint.outages:
            if outage.end is None:
                records[outage.station].open_outage = outage
            else:
                records[outage.station].keep(outage)
        for station in records.values():
            life.forget_mere_answers(station)
        self.roster.adopt(checkpoint.register)
        if checkpoint.last_tick is None:
            return
        now = self.last_tick
        if checkpoint.last_tick > now + _SMALLEST_STEP_S:
            self._shift(now - checkpoint.last_tick)
            self.last_tick = now
        else:
            self.blindness.add(DAEMON, "refwatch was stopped", checkpoint.last_tick, now)

    def _shift(self, seconds: float) -> None:
        """Add `seconds` to every time that our own clock stamped, so that its step is neither silence nor service."""
        heard = [time for station in self.stations.values() for time in station.state.heard_by_path.values()]
        self.blindness.shift(seconds, since=min(heard, default=self.last_tick))
        self.last_tick += seconds
        changes = self.timeline.changes
        for station in self.stations.values():
            state = station.state
            changes.stations[state.id] = state
            state.known_since += seconds
            state.heard_by_path = {path: time + seconds for path, time in state.heard_by_path.items()}
            if state.heard_at is not None:
                state.heard_at += seconds
            if state.archive:
                state.archive.heard_at += seconds
            for clock in state.clocks.values():
                clock.shift(seconds)
            state.pauses = [_shifted(pause, seconds, state.last_alive) for pause in state.pauses]
            state.unread = {source: time + seconds for source, time in state.unread.items()}
            if (outage := station.open_outage) and outage.evidence.heard_at is not None:
                outage.evidence.heard_at += seconds
                changes.outages[outage.id] = outage
            ours = {source for source, latest in state.latest.items() if latest.reading.time is None}
            for source in ours:
                state.latest[source] = state.latest[source].shifted(seconds)
                if sighting := state.serials.get(source):
                    state.serials[source] = Sighting(sighting.time + seconds, sighting.serial)
                if source in state.failure_reports:
                    state.failure_reports[source] += seconds
            _shift_counts(state.counts, ours, seconds)
            if state.last_alive is None or state.stamped_by_sender:
                continue
            state.last_alive += seconds
            if outage := station.open_outage:
                outage.start += seconds
                _shift_counts(outage.evidence.counts_before, ours, seconds)
                changes.outages[outage.id] = outage


def _shifted(pause: Pause, seconds: float, last_alive: float | None) -> Pause:
    if pause.end is not None and pause.end <= (last_alive or 0.0):
        return pause
    return Pause(pause.start + seconds, pause.end and pause.end + seconds, pause.retired)


def _shift_counts(counts: Counts, sources: set[str], seconds: float) -> None:
    # A host that slept looks like one whose clock stepped, and then the unshifted count is the true one.
    for source in sources & counts.keys():
        count = counts[source + _BEFORE_STEP] = counts[source]
        counts[source] = count._replace(time=count.time + seconds)
