"""What the operator has told us: thresholds, stations and maintenance windows."""

from dataclasses import dataclass, field
from functools import cached_property

from collector.clock import DAY, HOUR
from collector.intervals import Interval
from collector.record.maintenance import Maintenance, during

DEFAULT_LIMITS = {"voltage_v": (10.5, 28.0), "temperature_c": (-40.0, 65.0)}

Limits = dict[str, tuple[float, float]]


@dataclass(frozen=True, slots=True)
class Rules:
    down_after: float = 300.0
    failure_after: float = DAY
    swap_within: float = 2 * HOUR

    @property
    def together_within(self) -> float:
        """How far apart stations may fall silent, and come back, in one cut. A storm takes hours to cross a network."""
        return max(2 * self.down_after, self.failure_after / 12)


@dataclass(frozen=True, slots=True)
class StationPlan:
    model: str | None = None
    serial: str | None = None
    group: str | None = None
    in_service_since: float | None = None
    limits: Limits = field(default_factory=dict)
    sources: tuple[str, ...] = ()  # its own, polled ones
    retired: bool = False
    relays: tuple[str, ...] = ()  # the mountpoints of those sources that come through a caster
    from_console: bool = False  # its block keeps the id that it was added under, so that a rename can be taken back


@dataclass(frozen=True)
class Plan:
    rules: Rules = Rules()
    stations: dict[str, StationPlan] = field(default_factory=dict)
    feeds: frozenset[str] = frozenset()  # every path that can be found down, so the relays too
    maintenance: tuple[Maintenance, ...] = ()
    limits: Limits = field(default_factory=DEFAULT_LIMITS.copy)
    group_limits: dict[str, Limits] = field(default_factory=dict)
    max_stations: int = 20_000
    relays: frozenset[str] = frozenset()  # casters and their mountpoints
    archives: frozenset[str] = frozenset()  # the feeds that bring files
    outage_tag: str = ""  # stands before the number in new outage ids, after a restore
    models: tuple[str, ...] = ()  # one spelling of each, which the record fills in

    def planned(self, station: str, start: float, end: float) -> list[Interval]:
        """Return the times from `start` to `end` in which this station may be silent by plan."""
        windows = self._windows_by_station
        return during([*windows.get(None, ()), *windows.get(station, ())], station, start, end) if windows else []

    @cached_property
    def paused(self) -> frozenset[str]:
        """The stations that an operator has paused."""
        return frozenset(name for window in self.maintenance if window.is_pause for name in window.stations)

    @cached_property
    def _windows_by_station(self) -> dict[str | None, list[Maintenance]]:
        """Under None are those of every station. Each tick asks for those of each silent one."""
        found: dict[str | None, list[Maintenance]] = {}
        for window in self.maintenance:
            for station in window.stations or [None]:
                found.setdefault(station, []).append(window)
        return found
