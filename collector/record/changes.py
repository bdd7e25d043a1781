"""What has changed in the record since it was last saved."""

from dataclasses import dataclass, field, fields
from typing import NamedTuple

from collector.reading import Reading
from collector.record.blindness import BlindPeriod
from collector.record.installation import Installation, Stint
from collector.record.outage import Cause, Outage
from collector.record.stamps import Misdated
from collector.record.station import StationState


class Stamped(NamedTuple):
    time: float
    source: str
    reading: Reading


class Moved(NamedTuple):
    """Readings that are stored at the wrong time."""

    station: str
    source: str
    misdated: Misdated


class Verdict(NamedTuple):
    outage: str
    time: float
    cause: Cause
    confirmed: bool
    by_operator: bool
    note: str


@dataclass(slots=True)
class Changes:
    readings: list[Stamped] = field(default_factory=list)
    answers: list[Stamped] = field(default_factory=list)  # proof of life that gave no reading
    moved: list[Moved] = field(default_factory=list)
    stations: dict[str, StationState] = field(default_factory=dict)
    installations: dict[tuple[str, int], Installation] = field(default_factory=dict)
    stints: dict[tuple[str, int], Stint] = field(default_factory=dict)
    outages: dict[str, Outage] = field(default_factory=dict)
    verdicts: list[Verdict] = field(default_factory=list)
    blind_periods: list[BlindPeriod] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)  # of the stations that are not stored under their id

    def __bool__(self) -> bool:
        return any(getattr(self, part.name) for part in fields(self) if part.name != "keys")
