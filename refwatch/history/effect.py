"""What a correction does to the hours and failures of the stations that it concerns."""

import json
import sqlite3
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Self

from adapters.storage import record, register, settled
from adapters.storage.register import OF_STATION
from collector.history.spell_rows import all_spells
from collector.history.spells import History, station_hours
from collector.record.installation import Installation
from collector.record.outage import Cause
from collector.record.register import Correction


@dataclass(slots=True)
class Sum:
    hours: float = 0.0
    failures: int = 0

    def as_json(self) -> dict[str, Any]:
        return {"hours": round(self.hours, 6), "failures": self.failures}


Sums = defaultdict[str, Sum]  # by station or by group


@dataclass(frozen=True, slots=True)
class Totals:
    """What is on record at the stations that a correction can change."""

    units: int
    stations: Sums
    groups: Sums
    causes: dict[str, Cause]  # by outage

    @classmethod
    def of(cls, db: sqlite3.Connection, correction: Correction) -> Self:
        history = settled.history(db) if correction.whole else _history(db, correction)
        stations, groups = Sums(Sum), Sums(Sum)
        for name, hours in station_hours(history).items():
            stations[name].hours = hours
        found = all_spells(history)
        for spell in found:
            groups[spell.group].hours += spell.count * (spell.hours - spell.entry_hours)
            groups[spell.group].failures += spell.count * bool(spell.failure)
            if spell.station:
                stations[spell.station].failures += spell.count * bool(spell.failure)
        causes = {each.id: each.cause for each in history.outages if (each.installation or 0) >= 0}
        units = {spell.unit or id(spell): spell.count for spell in found}
        return cls(sum(units.values()), stations, groups, causes)


def _history(db: sqlite3.Connection, correction: Correction) -> History:
    known = register.read(db)
    units = record.stored_installations(db)
    keys = _with_same_units(units, _with_renamings(units, set(correction.touches)))
    names = {name for name in (*map(known.name_of, keys), correction.station, correction.new_id) if name}
    where = OF_STATION, {"keys": json.dumps([key for name in names for key in known.keys_of(name)])}
    if correction.watched_only:
        return record.watched(db, *where)
    whole = record.history(db, *where)
    folded, serials = {name.casefold() for name in names}, {each.upper() for each in correction.serials or ()}
    names = {
        u.station for u in whole.installations if u.station.casefold() in folded or (u.serial or "").upper() in serials
    }
    return History(
        [each for each in whole.installations if each.station in names],
        [each for each in whole.stints if each.station in names],
        [each for each in whole.outages if each.station in names],
        register=known,
    )


def _with_renamings(units: list[Installation], keys: set[str]) -> set[str]:
    """Add the records that these seem to rename or be renamed by, since only one's `in_service_since` counts."""
    pairs = [{each.station, each.doubles} for each in units if each.doubles]
    while linked := [pair for pair in pairs if pair & keys and not pair <= keys]:
        keys = keys.union(*linked)
    return keys


def _with_same_units(units: list[Installation], keys: set[str]) -> set[str]:
    """Add the records that have had any of these records' serials, since a unit's hours count once."""
    serials = {each.serial.upper() for each in units if each.serial and each.station in keys}
    return keys | {each.station for each in units if (each.serial or "").upper() in serials}


def effect(before: Totals, after: Totals, *, only_changes: bool = False) -> dict[str, Any]:
    def whole(totals: Totals) -> dict[str, Any]:
        parts = totals.groups.values()
        return Sum(sum(each.hours for each in parts), sum(each.failures for each in parts)).as_json() | {
            "units": totals.units
        }

    def compared(kind: str, old: Sums, new: Sums) -> list[dict[str, Any]]:
        found = [
            {kind: name, "before": old[name].as_json(), "after": new[name].as_json()} for name in sorted({*old, *new})
        ]
        return [each for each in found if each["before"] != each["after"] or not only_changes]

    revised = [name for name, cause in after.causes.items() if before.causes.get(name, cause) is not cause]
    return {
        "before": whole(before),
        "after": whole(after),
        "stations": compared("station", before.stations, after.stations),
        "groups": compared("group", before.groups, after.groups),
        "outages": [
            {"id": name, "before": before.causes[name].value, "after": after.causes[name].value} for name in revised
        ],
    }
