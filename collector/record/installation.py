"""Which unit stood at a station, and when it was seen to work."""

import math
import re
from dataclasses import dataclass, field

from collector.intervals import Interval
from collector.record.archived import Archived

UNKNOWN_MODEL = "unknown model"


def unit_name(model: str | None, serial: str) -> str:
    return f"{model or UNKNOWN_MODEL} {serial}".upper()


def is_one_serial(first: str | None, second: str | None) -> bool:
    """Whether both are known, and differ only in case, spaces, hyphens or leading zeros."""
    keys = {serial and re.sub(r"[\s_-]", "", serial).upper().lstrip("0") for serial in (first, second)}
    return len(keys) == 1 and None not in keys


@dataclass(slots=True)
class Installation:
    """One unit's time at one station."""

    station: str
    number: int
    first_seen: float
    model: str | None = None
    serial: str | None = None
    named_group: str | None = None
    entry_age_s: float | None = None  # by its uptime counter, at first contact
    in_service_since: float | None = None
    reported_model: str | None = None
    serial_from_header: bool = False  # so any other source's word replaces it
    listed_model: str | None = None  # what the config said when it began
    continues: bool = False  # no swap began it, only another model or group in the config
    doubles: str | None = None  # the key of a deleted station that has the same `in_service_since` hours
    unwatched: bool = False  # its station is, so it is not counted as running
    # These two come from the register, and are empty in storage.
    known_as: str | None = None
    idle: list[Interval] = field(default_factory=list)  # times that do not count as service

    @property
    def group(self) -> str:
        return self.named_group or self.model or UNKNOWN_MODEL

    @property
    def unit(self) -> str:
        if self.serial is None:
            return self.known_as or f"unit {self.number} at {self.station}"
        return unit_name(self.model, self.serial)

    @property
    def start(self) -> float:
        return self.first_seen if self.in_service_since is None else self.in_service_since


@dataclass(slots=True)
class ImportedInstallation(Installation):
    """An installation from an operator's files. Its number is negative, so it sorts before the watched ones."""

    last_seen: float = 0.0
    until: float = math.inf  # when the unit's next installation, or refwatch's own record, takes over
    in_place: bool = False
    failed: bool | None = None  # None: no reason for its removal is on record
    unrecorded_s: float = 0.0  # it stayed on until refwatch met it: the unit aged, but no hours count
    archived: Archived | None = None
    gaps: list[Interval] = field(default_factory=list)  # only an archive speaks for this time, and it has no files

    @property
    def unit(self) -> str:
        return self.known_as or unit_name(self.model, self.serial or "")


@dataclass(slots=True)
class Stint:
    """An unbroken run of readings."""

    station: str
    number: int
    installation: int
    start: float
    end: float
