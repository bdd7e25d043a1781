"""From the record to spells. They are derived afresh each time, so any verdict can still be revised."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from collector.clock import HOUR
from collector.history.rows import SpellRow
from collector.intervals import Interval, difference, union
from collector.record.installation import ImportedInstallation, Installation, Stint
from collector.record.outage import Cause, Outage
from collector.record.register import Register


class Settled(NamedTuple):
    """Many stretches of one installation's service as one. They stand for stints and outages that were not read."""

    station: str
    installation: int
    start: float
    end: float
    gaps_s: float  # the time in between that was no service


@dataclass(frozen=True, slots=True)
class History:
    installations: list[Installation]
    stints: list[Stint]
    outages: list[Outage]
    spell_rows: list[SpellRow] = field(default_factory=list)
    register: Register = field(default_factory=Register, compare=False)  # already applied to the rest
    settled: list[Settled] = field(default_factory=list)


@dataclass(slots=True)
class UnitSpell:
    unit: str
    group: str
    station: str  # where it ended
    start: float
    end: float
    entry_hours: float
    hours: float  # the unit's age at the end
    failure: Outage | None = None
    retired: bool = False
    unexplained: bool = False  # removed for good, with no reason on record
    count: int = 1

    @property
    def running(self) -> bool:
        return not (self.failure or self.retired or self.unexplained)


class Service(NamedTuple):
    """A stretch of time in which an installation is known to have worked."""

    start: float
    end: float
    installation: Installation
    gaps_s: float = 0.0

    @property
    def hours(self) -> float:
        return (self.end - self.start - self.gaps_s) / HOUR


@dataclass(slots=True)
class _Life:
    service: list[Service] = field(default_factory=list)
    endings: list[tuple[Outage, Installation]] = field(default_factory=list)


def service(history: History) -> list[Service]:
    """Return every stretch that counts as service: stints, proven parts of outages, and `in_service_since`."""
    installed = {(each.station, each.number): each for each in history.installations}
    vouched = [Service(each.start, each.first_seen, each) for each in history.installations]
    parts = _outside_holes(vouched, history) + watched_service(history)
    parts += [Service(s.start, s.end, installed[s.station, s.installation], s.gaps_s) for s in history.settled]
    return _once_each(parts, history.register.merged) if history.register.merged else parts


def watched_service(history: History) -> list[Service]:
    """Return the service in the history's stints and outages alone."""
    installed = {(each.station, each.number): each for each in history.installations}
    stretches = [Service(s.start, s.end, installed[s.station, s.installation]) for s in history.stints]
    for outage in history.outages:
        if outage.end is None or outage.installation is None or outage.added_by_operator:
            continue
        if (seconds := outage.counted_s) > 0 and outage.start < outage.end:
            retired = [(each.start, each.end or math.inf) for each in outage.evidence.pauses if each.retired]
            proven = Service(outage.end - seconds, outage.end, installed[outage.station, outage.installation])
            stretches += _without(proven, retired) if retired else [proven]
    return _outside_holes(stretches, history)


def _outside_holes(stretches: list[Service], history: History) -> list[Service]:
    """Return the stretches without idle time, and without the outages that were added on top of them afterwards."""
    holes: dict[str, list[Interval]] = defaultdict(list)
    for outage in history.outages:
        added = outage.added_by_operator or outage.start == outage.end
        # Imported stints already stop at each failure.
        if added and outage.end is not None and not outage.imported and outage.cause not in (Cause.LINK, Cause.BLIND):
            holes[outage.station].append((outage.start, outage.end))
    parts = []
    for whole in stretches:
        if whole.installation.idle or whole.installation.station in holes:
            parts += _without(whole, [*whole.installation.idle, *holes.get(whole.installation.station, ())])
        else:
            parts.append(whole)
    return parts


def _without(stretch: Service, holes: list[Interval]) -> list[Service]:
    """Return the parts outside the holes. One that they swallow stays as an instant, so that its unit is known."""
    parts = difference([(stretch.start, stretch.end)], union(holes)) or [(stretch.start, stretch.start)]
    return [Service(start, end, stretch.installation) for start, end in parts]


def _once_each(stretches: list[Service], merged: set[str]) -> list[Service]:
    """Return the stretches, less what the records of a merged station both hold of one unit."""
    found = [each for each in stretches if each.installation.station not in merged]
    reached: dict[tuple[str, str], float] = defaultdict(lambda: -math.inf)
    for start, end, each, _ in sorted((s for s in stretches if s.installation.station in merged), key=lambda s: s[:2]):
        found.append(Service(min(max(start, reached[each.station, each.unit]), end), end, each))
        reached[each.station, each.unit] = max(end, reached[each.station, each.unit])
    return found


def station_hours(history: History) -> dict[str, float]:
    hours: dict[str, float] = defaultdict(float)
    for stretch in service(history):
        hours[stretch.installation.station] += stretch.hours
    return dict(hours)


def spells(history: History) -> list[UnitSpell]:
    at_station: dict[str, list[Installation]] = defaultdict(list)
    for installation in sorted(history.installations, key=lambda each: each.number):
        at_station[installation.station].append(installation)
    imported = {each.number: each for each in history.installations if each.number < 0}
    lives: dict[str, _Life] = defaultdict(_Life)
    for stretch in service(history):
        lives[stretch.installation.unit].service.append(stretch)
    for outage in history.outages:
        # Where the serial changed, the next installation already says that the unit left.
        ends_life = outage.cause is Cause.REPLACED and not any(outage.evidence.as_observed)
        if (ends_life or outage.cause is Cause.FAILURE) and at_station[outage.station]:
            installation = imported.get(outage.installation or 0) or installation_of(outage, at_station[outage.station])
            lives[installation.unit].endings.append((outage, installation))
    in_place = {
        each.unit
        for here in at_station.values()
        for each in here
        if not each.unwatched and (each.in_place if isinstance(each, ImportedInstallation) else each is here[-1])
    }
    return [spell for unit, life in lives.items() for spell in _unit_spells(life, unit in in_place)]


def installation_of(outage: Outage, installations: list[Installation]) -> Installation:
    for installation in reversed(installations):
        numbered = installation.number == outage.installation
        if numbered or (outage.installation is None and installation.start <= outage.start):
            return installation
    return installations[0]


def _goes_on(failure: Outage | None, ending: Outage) -> bool:
    """Whether an outage is the same failure as the one before it, which only a report or a verdict cut in two."""
    adjoins = failure is not None and (failure.station, failure.end) == (ending.station, ending.start)
    return adjoins and ending.cause is Cause.FAILURE and not ending.imported


def _unit_spells(life: _Life, in_place: bool) -> list[UnitSpell]:
    # Service sorts before an ending at the same instant only if it is over by then.
    events: list[tuple[float, float, Installation, float, Outage | None]] = [(*each, None) for each in life.service]
    events += [(outage.start, outage.start, installation, 0.0, outage) for outage, installation in life.endings]
    events.sort(key=lambda event: (event[0], event[1], event[4].id if event[4] else ""))
    first = events[0][2]
    age = 0.0 if first.in_service_since is not None else (first.entry_age_s or 0.0) / HOUR
    found: list[UnitSpell] = []
    spell: UnitSpell | None = None
    previous, reached = first, -math.inf
    for start, end, installation, gaps_s, ending in events:
        if ending and spell is None and found and _goes_on(found[-1].failure, ending):
            found[-1].failure = ending
            continue
        left = installation is not previous
        if spell and left and isinstance(previous, ImportedInstallation) and previous.unrecorded_s:
            spell.retired = True
            spell, age = None, age + previous.unrecorded_s / HOUR
        previous = installation
        if spell is None or spell.group != installation.group:
            if spell:
                spell.retired = True
            spell = UnitSpell(installation.unit, installation.group, installation.station, start, end, age, age)
            found.append(spell)
        age += max(0.0, end - max(start, reached) - gaps_s) / HOUR  # a unit cannot work at two stations at once
        if end >= spell.end or ending:
            spell.station = installation.station
        spell.hours, spell.end, reached = age, max(end, spell.end), max(end, reached)
        if ending:
            spell.failure = ending if ending.cause is Cause.FAILURE else None
            spell.retired = spell.failure is None
            spell, age = None, 0.0
    if spell and not in_place:
        spell.retired = True
        spell.unexplained = isinstance(previous, ImportedInstallation) and previous.failed is None
    return found
