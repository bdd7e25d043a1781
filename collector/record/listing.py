"""How the record follows the config. The config speaks of the present, so an edit counts from when it is loaded."""

from collections.abc import Iterable
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import islice

from collector.record import units
from collector.record.changes import Changes
from collector.record.models import may_be_one_model, spelling_in
from collector.record.outage import Pause
from collector.record.plan import StationPlan
from collector.record.roster import Roster
from collector.record.station import Listing, Station

_COMPARED = 20  # of the deleted blocks that a new one looks like


def follow(roster: Roster, now: float, changes: Changes) -> None:
    """Bring every record into line with its station's plan."""
    for station in roster.stations.values():
        station.retired = station.own_plan.retired or roster.register.is_retired(station.key)
        _note_deletion(station, now, changes)
    gone = [station for station in roster.stations.values() if station.state.unlisted_at is not None]
    claimed = {station.state.renames for station in roster.stations.values()}
    gone = [s for s in gone if s.key not in claimed and not s.retired and (s.installations or s.state.renames)]
    for station in roster.stations.values():
        if station.id in station.plan.stations:
            _note_listing(roster, station, gone, changes)
    for station in roster.stations.values():
        if station.id not in roster.register.merged:
            _note_alone(station, changes)
    for station in roster.records.values():
        _respell(station, changes)
        units.apply_plan(station, changes)
        _note_pause(station, now, changes)


def heard(station: Station, now: float, changes: Changes) -> None:
    """Watch again a station that a deleted block or source had left unwatched, since it speaks for itself."""
    station.state.dropped = False
    _set_pause(station, None, now, changes)
    _mark_unit(station, False, changes)


def _note_deletion(station: Station, now: float, changes: Changes) -> None:
    state, listed = station.state, station.id in station.plan.stations
    if state.listed and listed == (state.unlisted_at is not None):
        state.unlisted_at, state.dropped = (None, False) if listed else (now, True)
        changes.stations[state.id] = state


def _note_listing(roster: Roster, station: Station, gone: list[Station], changes: Changes) -> None:
    state, own = station.state, station.own_plan
    listed, before = Listing(own.model, own.serial, own.in_service_since), (state.listed, state.renames)
    redated = state.listed is not None and state.listed.in_service_since != own.in_service_since
    if state.listed is None and not station.installations and (old := _renamed(station, gone)):
        state.renames, redated = old.key, own.in_service_since is not None
        gone.remove(old)
    predecessor = roster.records.get(state.renames or "")
    if predecessor and predecessor.id in station.plan.stations:
        state.renames = None
    if redated:
        for record in _earlier_records(roster, station):
            units.date_first_unit(record, listed.in_service_since, changes)
    state.listed = listed
    if (state.listed, state.renames) != before:
        changes.stations[state.id] = state


def _note_alone(station: Station, changes: Changes) -> None:
    """Keep what its own block says. If that is gone, a merge that was taken back must not leave the other's date."""
    state = station.state
    if state.listed == state.listed_alone:
        return
    if station.id in station.plan.stations:
        state.listed_alone = state.listed
    else:
        state.listed = state.listed_alone
        units.date_first_unit(station, (state.listed or Listing()).in_service_since, changes)
    changes.stations[state.id] = state


def _renamed(station: Station, gone: list[Station]) -> Station | None:
    """Return the deleted station whose block this one's looks like. Of several, the one with the most similar id."""
    alike = islice((old for old in gone if _is_alike(old.state.listed or Listing(), station.own_plan)), _COMPARED)
    return max(alike, key=lambda old: SequenceMatcher(None, old.id.upper(), station.id.upper()).ratio(), default=None)


def _is_alike(old: Listing, new: StationPlan) -> bool:
    if old.serial and new.serial:
        same = old.serial.upper() == new.serial.upper()
    else:
        same = new.in_service_since is not None and new.in_service_since == old.in_service_since
    return same and may_be_one_model(old.model, new.model)


def _earlier_records(roster: Roster, station: Station) -> Iterable[Station]:
    """Return the records that are merged into this station, and those that it seems to rename."""
    found = [roster.records[key] for key in roster.register.keys_of(station.id) if key in roster.records]
    while (old := roster.records.get(station.state.renames or "")) and not old.retired and old not in found:
        found.append(station := old)
    return found


def _respell(station: Station, changes: Changes) -> None:
    models, group = station.plan.models, station.own_plan.group
    for each in station.installations:
        model, named = each.model and spelling_in(models, each.model), each.named_group
        named = group if named and group and named.casefold() == group.casefold() else named
        named = named and (spelling_in(models, named) or named)
        if (model, named) != (each.model, each.named_group):
            each.model, each.named_group = model, named
            changes.installations[station.id, each.number] = each


def _note_pause(station: Station, now: float, changes: Changes) -> None:
    state = station.state
    pause = None
    if station.shelved or not station.watched:
        pause = Pause(now if state.followed else _last_watched(station), retired=station.own_plan.retired)
    _set_pause(station, pause, now, changes)
    if not station.shelved:
        _mark_unit(station, station.own_plan.retired or not station.has_a_voice, changes)
    if not state.followed:
        state.followed = True
        changes.stations[state.id] = state


def _last_watched(station: Station) -> float:
    """Return the latest time at which format 1, which did not date its pauses, is known to have watched a station."""
    if outage := station.open_outage:
        evidence = outage.evidence
        return (station.state.heard_at or outage.start) + evidence.watched_s + evidence.blind_s + evidence.maintenance_s
    return station.state.last_alive or station.state.known_since


def _set_pause(station: Station, wanted: Pause | None, now: float, changes: Changes) -> None:
    pauses, running = station.state.pauses, station.pause
    if (running and running.retired) == (wanted and wanted.retired):
        return
    if running:
        pauses[-1] = replace(running, end=max(now, running.start))
    if wanted:
        pauses.append(wanted)
    changes.stations[station.id] = station.state
    if (outage := station.open_outage) and not station.shelved:
        outage.evidence.pauses = station.pauses_during(outage)
        changes.outages[outage.id] = outage


def _mark_unit(station: Station, unwatched: bool, changes: Changes) -> None:
    for each in station.installations[-1:]:
        if each.unwatched != unwatched:
            each.unwatched = unwatched
            changes.installations[station.id, each.number] = each
