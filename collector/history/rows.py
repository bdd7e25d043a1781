"""Service history from an operator's files, as it was told. merge.py squares it with what refwatch saw."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import lru_cache

from collector.clock import DAY, iso
from collector.record.archived import Archived, combined
from collector.record.installation import unit_name

NO_GROUP = "all"
ARCHIVE = "the RINEX archive"  # the origin of a failure that is inferred from a gap
# Files give whole days, in some time zone: a day for each, and two dates this close may be one.
DATE_SLACK_S = 2 * DAY
_NINE_CHARACTER_ID = re.compile(r"[A-Z0-9]{4}00[A-Z]{3}")
_SEPARATORS = re.compile(r"[\s_\-\u2010-\u2015]+")
_LABEL = re.compile(r"^S/?N[:.# ]+(?=\w)", re.IGNORECASE)
_LISTED = 20


@lru_cache(maxsize=2**16)
def site_key(station: str) -> str:
    """Return the name in capitals, with an IGS id of nine characters for a first monument cut to four."""
    return station.upper()[:4] if _NINE_CHARACTER_ID.fullmatch(station.upper()) else station.upper()


def serial_key(serial: str) -> str:
    """Return what spellings of a serial share that differ in case, spaces, hyphens, leading zeros or an "S/N"."""
    return serial.lstrip("0") if serial.isdigit() else _SEPARATORS.sub("", _LABEL.sub("", serial)).upper().lstrip("0")


def listing(items: list[str]) -> str:
    """Return the items for a note about rows, or the first of them and how many more there are."""
    return "; ".join(items[:_LISTED]) + (f"; and {len(items) - _LISTED:,} more" if len(items) > _LISTED else "")


@dataclass(frozen=True, slots=True)
class InstallationRow:
    """One unit's time at one station, as a file gives it."""

    station: str  # empty where the file names none
    model: str | None
    serial: str | None
    group: str | None
    start: float
    end: float  # when it was removed or, if it is in place, when that was last known
    in_place: bool
    failed: bool | None = None  # None: no reason is on record
    archived: Archived | None = None  # with it, only the time in files is service

    @property
    def site(self) -> str:
        return site_key(self.station)

    @property
    def unit(self) -> str:
        if self.serial is None:
            return f"unit at {self.station} since {iso(self.start)}"
        return unit_name(self.model, self.serial)


@dataclass(frozen=True, slots=True)
class FailureRow:
    station: str | None
    serial: str | None
    time: float
    end: float | None = None  # when it worked again
    still_down: bool = False
    confirmed: bool = True
    origin: str = field(default="", compare=False)  # the file and line, for messages
    note: str | None = None  # the words or the sign from which refwatch inferred it
    noted_since: float | None = field(default=None, compare=False)  # the start of the entry that bears the note


@dataclass(frozen=True, slots=True)
class SpellRow:
    """A row of a spell table. It has ages, and need have no dates."""

    group: str
    unit: str | None
    hours: float
    failed: bool
    count: int = 1
    entry_hours: float = 0.0
    confirmed: bool = True
    retired: bool = False
    unexplained: bool = False
    station: str | None = None
    start: float | None = None
    end: float | None = None
    told_at: float = field(default=0.0, compare=False)


@dataclass(frozen=True, slots=True)
class Rows:
    installations: list[InstallationRow] = field(default_factory=list)
    failures: list[FailureRow] = field(default_factory=list)
    spells: list[SpellRow] = field(default_factory=list)

    @property
    def count(self) -> int:
        return len(self.installations) + len(self.failures) + len(self.spells)


def rows_as_of(rows: Rows, moment: float) -> Rows:
    """Return the installations and failures as they stood at this moment. Spells stay as they are."""
    fitted = [
        row if row.end <= moment else replace(row, end=moment, in_place=True, failed=None)
        for row in rows.installations
        if row.start <= moment
    ]
    failures = [
        each if (each.end or 0) <= moment else replace(each, end=None, still_down=True)
        for each in rows.failures
        if max(each.time, each.noted_since or 0) <= moment
    ]
    return Rows(fitted, failures, rows.spells)


class Conflict(ValueError):
    """New rows that can neither be added to the old ones nor take their place."""


def absorb(old: Rows, new: Rows, now: float) -> tuple[Rows, Counter[str]]:
    """Return the old rows with the new ones merged in, and how many were `added`, `updated` and `known`."""
    tally = Counter(added=0, updated=0, known=0)

    def count(before: object, after: object, rows: int = 1) -> None:
        tally["added" if before is None else "known" if before == after else "updated"] += rows

    installations = {_installation_key(row): row for row in old.installations}
    for row in new.installations:
        earlier = installations.get(key := _installation_key(row))
        installations[key] = row if earlier is None else _better(earlier, row, now)
        count(earlier, installations[key])
    failures = {_failure_key(each): each for each in old.failures if not _back_filled(each, new.installations)}
    for failure in new.failures:
        told = failures.get(place := _failure_key(failure))
        # What refwatch inferred never replaces what an operator said.
        failures[place] = told if told and failure.note and not told.note else failure
        count(told, failures[place])
    spells = _by_unit(old.spells)
    for (group, unit), rows in _by_unit(new.spells).items():
        before = spells.get((group, unit))
        same = before is not None and Counter(before) == Counter(rows)
        if unit is None and before and not same:
            raise Conflict(
                f"other spells without a `unit` are already imported for the group '{group}', and there is no telling "
                "whether these repeat them; name the units, or import all the files together with --replace"
            )
        count(before, before if same else rows, len(rows))
        spells[group, unit] = before if before and same else rows
    return Rows(
        [*installations.values()], [*failures.values()], [row for rows in spells.values() for row in rows]
    ), tally


def _installation_key(row: InstallationRow) -> tuple[str, str, str, float]:
    if row.serial is None:
        return _upper(row.station), "", "", row.start
    return _upper(row.station), _upper(row.model or ""), _upper(row.serial), row.start


def _upper(text: str) -> str:
    """A million keys are smaller if they share their text with the rows."""
    return text if (upper := text.upper()) == text else upper


def _failure_key(row: FailureRow) -> tuple[str, str, float]:
    return site_key(row.station or ""), serial_key(row.serial or ""), row.time


def _back_filled(failure: FailureRow, rows: list[InstallationRow]) -> bool:
    """Whether it was inferred from a gap in the archive, and the same unit's files have come since."""
    return failure.origin == ARCHIVE and any(
        row.archived and row.start < failure.time < row.end
        for row in rows
        if (row.station, row.serial) == (failure.station, failure.serial)
    )


def _better(old: InstallationRow, new: InstallationRow, now: float) -> InstallationRow:
    if old.archived and new.archived:  # the scan that saw further knows how it ended
        new = replace(old if old.end > new.end else new, archived=combined([old.archived, new.archived]))
    elif new.in_place:
        # The same file read again says nothing of the time since. A later date in it, or given with it, does.
        later = old.in_place and old.end < new.end < now
        new = replace(new, end=new.end if later else old.end, in_place=old.in_place)
    return replace(
        new,
        model=new.model or old.model,
        group=new.group or old.group,
        failed=old.failed if new.failed is None else new.failed,
        archived=new.archived or old.archived,
    )


def _by_unit(spells: list[SpellRow]) -> dict[tuple[str, str | None], list[SpellRow]]:
    rows: dict[tuple[str, str | None], list[SpellRow]] = defaultdict(list)
    for spell in spells:
        rows[spell.group, spell.unit].append(spell)
    return rows
