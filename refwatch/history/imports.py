"""From what was found in an operator's files to spells, with a record or without one."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from adapters.errors import InputError
from adapters.files.found import Found
from adapters.storage import imports, noted_failures, settled
from collector.clock import spoken_time
from collector.history import corrected
from collector.history.identities import Spellings
from collector.history.merge import Merged, merge
from collector.history.noted import judged, noted_id
from collector.history.overlaps import without_forgotten_removals
from collector.history.respelling import respelled
from collector.history.rows import Conflict, FailureRow, InstallationRow, Rows, absorb
from collector.history.spell_rows import all_spells
from collector.history.spells import History, UnitSpell
from collector.record.installation import Installation
from collector.record.outage import Cause
from refwatch.analysis.spells import by_group


class Baseline(NamedTuple):
    watched: History
    rows: Rows
    revision: int
    verdicts: Mapping[str, Cause] = {}  # on the noted failures


NO_BASELINE = Baseline(History([], [], []), Rows(), 0)


@dataclass(frozen=True, slots=True)
class Outcome:
    rows: Rows  # all that is to be stored
    own: Rows  # those of this import alone
    tally: Counter[str]
    groups: list[dict[str, Any]]
    notes: list[str]


def baseline(db: sqlite3.Connection) -> Baseline:
    return Baseline(settled.watched(db), imports.load(db), imports.revision(db), noted_failures.verdicts(db))


def spells_of(found: Found, until: float | None, now: float) -> list[UnitSpell]:
    """Return `spells_in_files`, or raise InputError if the files hold nothing to estimate from."""
    if found.readings:
        raise InputError("a table of readings says nothing of lives; estimate from spells, installations or site logs")
    spells = spells_in_files(found, until, now)
    if not spells:
        raise InputError("these files hold no time in service: a station list needs `in_service_since` for that")
    return spells


def spells_in_files(found: Found, until: float | None, now: float) -> list[UnitSpell]:
    """Return the spells that the files alone give. A station list's units count from `in_service_since`."""
    listed = [each.values for each in found.stations]
    rows = replace(
        found.rows, installations=_with_groups(found.rows.installations, listed) + _in_service(listed, until or now)
    )
    merged = merge(NO_BASELINE.watched, absorb(Rows(), rows, now)[0])
    _refuse_unplaced([each for each in merged.unplaced if not each.note])
    found.notes += [note for note in map(_fits_no_unit, merged.unplaced) if note not in found.notes]
    return all_spells(merged.history)


def plan_import(found: Found, before: Baseline, stations: list[dict[str, Any]], afresh: bool, now: float) -> Outcome:
    """Work out what an import would store and change. `stations` are the config's, as rows of a station list."""
    notes, old = list(found.notes), Rows() if afresh else before.rows
    new = replace(found.rows, installations=_with_groups(found.rows.installations, stations))
    new = _without_idle_notes(respelled(new, old, notes), old, before.watched, notes)
    rows, tally = with_rows(old, new, now, notes)
    merged = merge(before.watched, judged(rows, before.verdicts))
    earlier = merge(before.watched, judged(before.rows, before.verdicts))
    if unplaced := [each for each in _newly(merged.unplaced, [] if afresh else earlier.unplaced) if not each.note]:
        # A station that has not been heard yet brings its hours when it is.
        heard = {each.station for each in before.watched.installations}
        waiting = _in_service((each for each in stations if each["station"] not in heard), now)
        _refuse_unplaced(merge(before.watched, Rows(waiting, unplaced)).unplaced)
        notes.append(f"Failures that will count once refwatch has heard their station: {len(unplaced):,}.")
    notes += map(_disputed, _newly(merged.disputed, earlier.disputed))
    if any(each.note and noted_id(each) not in before.verdicts for each in new.failures):
        notes.append("`refwatch outages --review` lists the unconfirmed failures, to `confirm` or `reclassify` each.")
    if any(row.unit is None for row in new.spells):
        notes.append(
            "Spells without a `unit` cannot be matched with the record, so they must be of other units or times."
        )
    return Outcome(rows, new, tally, _changes(earlier, merged), notes)


def with_rows(old: Rows, new: Rows, now: float, notes: list[str]) -> tuple[Rows, Counter[str]]:
    """Return the imported history after one more import, and the tally of that one's rows."""
    try:
        rows, tally = absorb(old, new, now)
    except Conflict as error:
        raise InputError(str(error)) from None
    return replace(rows, installations=without_forgotten_removals(rows.installations, notes)), tally


def _without_idle_notes(new: Rows, old: Rows, watched: History, notes: list[str]) -> Rows:
    """Return the rows without the noted failures that cannot count, which would only clutter the review."""
    if not any(each.note for each in new.failures):
        return new
    merged = merge(watched, Rows(old.installations + new.installations, [each for each in new.failures if each.note]))
    notes += [*map(_fits_no_unit, merged.unplaced), *map(_disputed, merged.disputed)]
    counted = {outage.id for outage in merged.history.outages}
    renamed = corrected.rows(watched.register, Rows(failures=new.failures)).failures
    pairs = zip(new.failures, renamed, strict=True)
    return replace(new, failures=[each for each, today in pairs if not each.note or noted_id(today) in counted])


def _fits_no_unit(failure: FailureRow) -> str:
    return f"The failure {_described(failure)} is not counted: the files have that unit elsewhere by then."


def _disputed(failure: FailureRow) -> str:
    return (
        f"The failure {_described(failure)} is not counted: refwatch was watching then, and has none on record. "
        "If it is right, use `refwatch outages reclassify` or `refwatch outages add`."
    )


def _newly(failures: list[FailureRow], earlier: list[FailureRow]) -> list[FailureRow]:
    known = set(earlier)
    return [each for each in failures if each not in known]


def _with_groups(installations: list[InstallationRow], stations: Iterable[Mapping[str, Any]]) -> list[InstallationRow]:
    groups = {each["station"]: each["group"] for each in stations if each.get("group")}
    spellings = Spellings([Installation(station, 0, 0) for station in groups])
    return [
        replace(row, group=group) if not row.group and (group := groups.get(spellings.station(row.station))) else row
        for row in installations
    ]


def _in_service(stations: Iterable[Mapping[str, Any]], until: float) -> list[InstallationRow]:
    return [
        InstallationRow(each["station"], each.get("model"), each.get("serial"), each.get("group"), since, until, True)
        for each in stations
        if (since := each.get("in_service_since")) is not None and since <= until
    ]


def _described(failure: FailureRow) -> str:
    where = f"at {failure.station}" if failure.station else f"of the unit {failure.serial}"
    return f"{where} on {spoken_time(failure.time)}"


def _refuse_unplaced(failures: list[FailureRow]) -> None:
    if failures:
        more = f" (and {len(failures) - 1:,} more like it)" if len(failures) > 1 else ""
        origin = f"{failures[0].origin}: " if failures[0].origin else ""
        raise InputError(
            f"{origin}no receiver is on record for the failure {_described(failures[0])}{more}. Failures count only "
            "with the hours of the same years: give an installation table, site logs or `in_service_since` too"
        )


def _changes(before: Merged, after: Merged) -> list[dict[str, Any]]:
    old, new = (
        {group: _totals(spells) for group, spells in by_group(all_spells(each.history)).items()}
        for each in (before, after)
    )
    nothing = _totals([])
    return [
        {"group": group, **new.get(group, nothing), "before": old.get(group, nothing)} for group in sorted(old | new)
    ]


def _totals(spells: list[UnitSpell]) -> dict[str, Any]:
    named = {spell.unit: spell.count for spell in spells if spell.unit}
    return {
        "units": sum(named.values()) + sum(spell.count for spell in spells if not spell.unit),
        "hours": round(sum(spell.count * (spell.hours - spell.entry_hours) for spell in spells), 3),
        "failures": sum(spell.count for spell in spells if spell.failure),
        "unexplained_removals": sum(spell.count for spell in spells if spell.unexplained),
    }
