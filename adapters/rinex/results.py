"""What reading a file gives. Times are seconds since 1970 in UTC, whatever the file's own time system."""

from dataclasses import dataclass
from datetime import date

from adapters.errors import InputError
from adapters.positions import Position
from collector.intervals import Interval


class BadFile(InputError):
    """A file that is cut, empty, foreign, too large or unreadable. Whoever reads many names it and goes on."""

    def __init__(self, path: str, reason: str) -> None:
        super().__init__(path, reason)
        self.path, self.reason = path, reason

    def __str__(self) -> str:
        return f"{self.path}: {self.reason}"


class Inaccessible(BadFile):
    """The system would not give us the file. That may pass, while the file stays as it is."""


class NotObservations(BadFile):
    """A RINEX file of another kind, such as navigation or weather."""


@dataclass(frozen=True, slots=True)
class Header:
    station: str  # in upper case: from a standard file name, or else the marker
    long_id: str | None  # nine characters, such as AJAC00FRA
    marker: str | None
    model: str | None
    serial: str | None
    firmware: str | None
    antenna: str | None
    antenna_serial: str | None
    version: float
    interval_s: float | None
    period: Interval  # what the name, or else the header, says that the file is for
    logged: Interval  # the part of it between the header's first and last epoch; the content may hold less
    day: date  # on which the period starts, in the file's own time system
    from_stream: bool
    position: Position | None = None


@dataclass(frozen=True, slots=True)
class Epochs:
    header: Header
    runs: list[Interval]  # unbroken logging, from an epoch to one interval after the last
    start: float
    end: float  # the last epoch
    interval_s: float
    count: int
    expected: int  # in the header's period
    swaps: tuple[tuple[float, Header], ...] = ()  # each receiver that the body names, with its first epoch


@dataclass(frozen=True, slots=True)
class Signal:
    system: str
    signal: str
    observations: int
    cn0_dbhz: float | None
    multipath_m: float | None
    slips: int


@dataclass(frozen=True, slots=True)
class Health:
    epochs: Epochs
    signals: tuple[Signal, ...]


def same_firmware(first: str, second: str) -> bool:
    """Compare the parts before a slash, since some converters write `4.31/7.403` and others `4.31`."""
    return first.partition("/")[0].strip().casefold() == second.partition("/")[0].strip().casefold()
