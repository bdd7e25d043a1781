"""One station as we know it: its latest signs of life, its units, and its recent history."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from collector.reading import LABELS, POLLED, PUSHED, Reading, Status
from collector.record import latest
from collector.record.archive import FIRST_FILE_S, Archive
from collector.record.blindness import entrance
from collector.record.counter import Counts
from collector.record.installation import UNKNOWN_MODEL, Installation, Stint, is_one_serial
from collector.record.latest import VALUES, Latest
from collector.record.models import spelling_in
from collector.record.outage import Cause, Evidence, Outage, Pause
from collector.record.plan import Limits, Plan, Rules, StationPlan
from collector.record.register import Edit, Register
from collector.record.stamps import SenderClock

# How many outages and stints stay in memory, where late readings can still revise them.
RECENT = 8

_NO_PLAN, _NO_EDIT = StationPlan(), Edit()


class Sighting(NamedTuple):
    time: float
    serial: str


@dataclass(slots=True)
class Rivalry:
    """Serials that take turns at one station."""

    source: str
    serials: list[str]
    speaking: str
    since: float  # when its turn began


@dataclass(frozen=True, slots=True)
class Listing:
    """What a station's block in the config said of its unit."""

    model: str | None = None
    serial: str | None = None
    in_service_since: float | None = None


@dataclass(slots=True)
class StationState:
    """The part of a station that is saved as one document."""

    id: str
    known_since: float
    last_alive: float | None = None
    stamped_by_sender: bool = False
    heard_at: float | None = None  # by our clock; later than last_alive while a backlog drains
    heard_by_path: dict[str, float] = field(default_factory=dict)
    latest: dict[str, Latest] = field(default_factory=dict)
    counts: Counts = field(default_factory=dict)
    serials: dict[str, Sighting] = field(default_factory=dict)
    failure_reports: dict[str, float] = field(default_factory=dict)
    outage_count: int = 0
    stint_count: int = 0
    clocks: dict[str, SenderClock] = field(default_factory=dict)  # of the sources that stamp their messages
    unread: dict[str, float] = field(default_factory=dict)  # sources that answer with no reading, and when
    lost_by: list[str] = field(default_factory=list)  # sources whose last word was that they do not hear it
    rivalry: Rivalry | None = None
    battery_since: float | None = None
    mains: Literal["stated", "implied"] | None = None  # how we know that it is not always on battery
    followed: bool = False  # False: from format 1, which kept none of the following
    listed: Listing | None = None  # when it last had a block
    listed_alone: Listing | None = None  # when it last had one and was merged with no other record
    unlisted_at: float | None = None  # when that block was deleted
    dropped: bool = False  # not heard since then
    renames: str | None = None  # the key of the deleted station whose block its own looks like
    pauses: list[Pause] = field(default_factory=list)
    archive: Archive | None = None
    bedtimes: list[tuple[float, float]] = field(default_factory=list)  # recent planned stops, with the voltage then


@dataclass(slots=True)
class Station:
    state: StationState
    plan: Plan
    key: str  # under which its rows are stored, whatever its id becomes
    register: Register = field(default_factory=Register)
    installations: list[Installation] = field(default_factory=list)
    stints: list[Stint] = field(default_factory=list)
    outages: list[Outage] = field(default_factory=list)  # closed: the recent ones and every failure
    open_outage: Outage | None = None
    shelved: bool = False  # forgotten, or merged into another record
    retired: bool = False  # by the config or by command
    relisted_as: tuple[str | None, str | None] | None = None  # a model and group that count from its next reading

    @property
    def id(self) -> str:
        return self.state.id

    @property
    def own_plan(self) -> StationPlan:
        return self.plan.stations.get(self.state.id, _NO_PLAN)

    @property
    def rules(self) -> Rules:
        """The pace at which this station is judged."""
        plan, state = self.plan, self.state
        if state.archive and self.has_only_files:
            return replace(plan.rules, down_after=state.archive.patience_s)
        if plan.archives and not (state.latest or self.own_plan.sources or plan.feeds - plan.relays - plan.archives):
            return replace(plan.rules, down_after=max(plan.rules.down_after, FIRST_FILE_S))
        return plan.rules

    @property
    def has_only_files(self) -> bool:
        """Whether nothing speaks for the station but its archive."""
        archive, heard = self.state.archive, self.state.heard_by_path
        if archive is None or self.own_plan.sources:
            return False
        return not any(path != archive.feed and self.is_served_by(path) for path in heard)

    @property
    def group(self) -> str:
        if self.relisted_as or not self.installations:
            model, group = self.relisted_as or (self.own_plan.model, self.own_plan.group)
            return group or model or UNKNOWN_MODEL
        unit = self.installations[-1]
        if not self.register.edits:
            return unit.group
        edit = self.register.edits.get((self.key, unit.number), _NO_EDIT)
        return (
            edit.group
            or unit.named_group
            or (edit.model and (spelling_in(self.plan.models, edit.model) or edit.model))
            or unit.group
        )

    def is_alias(self, serial: str) -> bool:
        """Whether a correction makes this serial the present unit's, though the record has another."""
        if not (self.register.entries and self.installations):
            return False
        model, known = self.registered_unit
        told, stored = self.register.serial(model, serial) or "", self.installations[-1].serial or ""
        return told.upper() == (known or "").upper() and serial.upper() != stored.upper()

    @property
    def registered_unit(self) -> tuple[str | None, str | None]:
        """The present unit's model and serial, after corrections."""
        unit = self.installations[-1]
        edit = self.register.edits.get((self.key, unit.number), _NO_EDIT)
        model = edit.model or unit.model
        return model, self.register.serial(model, edit.serial or unit.serial)

    @property
    def keys(self) -> list[str]:
        """Those of all the records that are shown under its id. Its own comes last."""
        return [*(key for key in self.register.keys_of(self.id) if key != self.key), self.key]

    @property
    def limits(self) -> Limits:
        tables = self.plan.group_limits
        of_group = tables.get(spelling_in(tables, self.group) or "", {}) if tables else {}
        return self.plan.limits | of_group | self.own_plan.limits

    def is_served_by(self, path: str) -> bool:
        own = self.own_plan
        if own.retired:
            return False
        if path == POLLED:
            return len(own.sources) > len(own.relays)
        if path in self.plan.relays:
            return any(entrance(mountpoint) == path for mountpoint in own.relays)
        return path in self.plan.feeds or path == PUSHED.path

    @property
    def paths(self) -> list[str]:
        """The paths that were bringing word of the station when it was last heard."""
        heard, relays = self.state.heard_by_path, self.own_plan.relays
        if heard:
            since = max(heard.values()) - 2 * self.plan.rules.down_after
            paths = [path for path, time in heard.items() if time >= since and self.is_served_by(path)]
        else:
            paths = [path for path in (POLLED, *map(entrance, relays)) if self.is_served_by(path)]
            paths = paths or sorted(self.plan.feeds - self.plan.relays)
        return paths + [mountpoint for mountpoint in relays if entrance(mountpoint) in paths] if relays else paths

    @property
    def watched(self) -> bool:
        return not self.retired and self.has_a_voice

    @property
    def has_a_voice(self) -> bool:
        """Whether anything in the config may still bring word of it."""
        if self.state.dropped:
            return False
        if self.state.heard_at is None:
            return self.id in self.plan.stations or bool(self.state.latest)
        return bool(self.own_plan.sources or self.paths)

    @property
    def pause(self) -> Pause | None:
        """The one that is running."""
        pauses = self.state.pauses
        return pauses[-1] if pauses and pauses[-1].end is None else None

    def pauses_during(self, outage: Outage) -> list[Pause]:
        since = (each for each in self.state.pauses if each.end is None or each.end > outage.start)
        return [each for each in since if outage.end is None or each.start < outage.end]

    def in_maintenance(self, moment: float) -> bool:
        return any(start <= moment for start, _ in self.plan.planned(self.id, moment, moment + 1))

    def stops_by_plan(self, silent_since: float) -> bool:
        """Whether a window was open by the time that a silence from then became an outage."""
        return self.in_maintenance(silent_since + self.rules.down_after)

    def due_since(self, heard: float, now: float) -> float:
        """Return since when word has been owed by a station last heard then.

        If it fell silent for a window, that is the window's end, or `now` while it lasts.
        """
        planned = self.plan.planned(self.id, heard, now)
        return planned[0][1] if planned and planned[0][0] - heard <= self.rules.down_after else heard

    @property
    def sources(self) -> list[Latest]:
        """What each source last said, the listed ones first."""
        known, listed = self.state.latest, self.own_plan.sources
        if len(known) < 2:
            return list(known.values())
        return latest.current([known[name] for name in (*listed, *sorted(known.keys() - set(listed))) if name in known])

    @property
    def status(self) -> Status:
        """The worst that a source has said within `down_after` of the newest message."""
        known = self.state.latest.values()
        since = max((each.time for each in known), default=0.0) - self.rules.down_after
        said = (each.reading.status for each in known if each.time >= since)
        return min(said, key=("failed", "degraded", "ok", "offline").index, default="offline")

    @property
    def reading(self) -> Reading | None:
        """All that the sources have last said, as one reading, with what only a file's header gives."""
        reading, archive = self._said, self.state.archive
        if archive is None or not self.is_in_newest_file:
            return reading
        reading = reading or Reading(self.id, archive.end)
        return replace(reading, **{name: getattr(reading, name) or getattr(archive.equipment, name) for name in LABELS})

    @property
    def is_in_newest_file(self) -> bool:
        """Whether the newest file is of the present unit, and not from before a swap."""
        archive, units = self.state.archive, self.installations
        if archive is None or len(units) < 2 or archive.period[0] >= units[-1].first_seen:
            return archive is not None
        return is_one_serial(archive.equipment.serial, units[-1].serial)

    @property
    def _said(self) -> Reading | None:
        sources = self.sources
        if len(sources) < 2:
            return replace(sources[0].reading, time=sources[0].time) if sources else None
        values = {name: getattr(source.reading, name) for name, source in self.givers.items()}
        return Reading(self.id, max(each.time for each in sources), self.status, **values)

    @property
    def givers(self) -> dict[str, Latest]:
        """For each value that is known, the source that it is taken from."""
        sources, down_after = self.sources, self.rules.down_after
        return {name: source for name in VALUES if (source := latest.best(sources, name, down_after))}

    @property
    def older_values(self) -> dict[str, float]:
        """When each value was given that the newest message did not mention."""
        sources = self.sources
        if len(sources) < 2 and not any(each.ages for each in sources):
            return {}
        newest = max(each.time for each in sources)
        return {name: time for name, source in self.givers.items() if (time := source.age(name).time) < newest}

    def new_outage(self, start: float, end: float | None, evidence: Evidence) -> Outage:
        self.state.outage_count += 1
        number = next((i.number for i in reversed(self.installations) if i.first_seen <= start), None)
        outage_id = f"{self.id}-{self.plan.outage_tag}{self.state.outage_count}"
        return Outage(outage_id, self.id, start, end, number, evidence)

    def keep(self, outage: Outage) -> None:
        ordered = sorted([*self.outages, outage], key=lambda each: each.start)
        failures = [old for old in ordered[:-RECENT] if old.automatic_cause is Cause.FAILURE]
        self.outages = failures + ordered[-RECENT:]
