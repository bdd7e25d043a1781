"""The whole config, and the checks that span its tables."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Self, TypeVar

from pydantic import Field, model_validator

from adapters.hooks.base import HookSettings
from adapters.settings import LocalPath, Table
from adapters.sources.base import SourceSettings
from adapters.sources.mapping import Shape
from adapters.storage.influx import InfluxSettings
from collector.blindness import DAEMON
from collector.plan import DEFAULT_LIMITS, Maintenance, Plan, Rules, StationPlan
from collector.reading import POLLED, PUSHED
from estimator import Settings
from refwatch.config import tables

INFLUXDB = "influxdb"
_DEGRADE_BY = 0.10

Named = TypeVar("Named", SourceSettings, HookSettings)


def by_name(entries: Iterable[Named]) -> dict[str, Named]:
    """An entry without a name is called after its type: mqtt, mqtt-2 and so on."""
    named: dict[str, Named] = {}
    seen: Counter[str] = Counter()
    for entry in entries:
        seen[entry.type] += entry.name is None
        name = entry.name or (entry.type if seen[entry.type] == 1 else f"{entry.type}-{seen[entry.type]}")
        if name in named or name in (DAEMON, POLLED, PUSHED.source, INFLUXDB):
            raise ValueError(f"the name '{name}' is taken; give that {entry.type} another `name`")
        named[name] = entry
    return named


class Config(Table):
    data_dir: LocalPath = Field(Path("data"), validate_default=True)
    max_stations: int = Field(Plan().max_stations, ge=1)
    web: tables.Web = tables.Web()
    polling: tables.Polling = tables.Polling()
    failures: tables.Failures = tables.Failures()
    estimator: tables.Estimator = tables.Estimator()
    groups: dict[str, tables.Group] = {}
    alerts: tables.Alerts = tables.Alerts()
    limits: tables.LimitsTable = tables.LimitsTable()
    stations: list[tables.Station] = []
    feeds: list[tables.Feed] = []
    maintenance: list[tables.MaintenanceWindow] = []
    push: Shape = Shape()
    influxdb: InfluxSettings | None = None
    hooks: list[tables.Hook] = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for station_id, count in Counter(station.id for station in self.stations).items():
            if count > 1:
                raise ValueError(f"the station '{station_id}' is listed {count} times")
        if len(self.stations) > self.max_stations:
            raise ValueError(f"there are more than max_stations = {self.max_stations} stations")
        by_name(self.hooks)
        feeds = by_name(self.feeds)
        for station in self.stations:
            for name in by_name(station.sources).keys() & feeds.keys():
                raise ValueError(f"'{name}' names both a feed and a source of {station.id}")
        sources = [*self.feeds, *(source for station in self.stations for source in station.sources)]
        slowest = max((source.interval or self.polling.interval for source in sources if source.polled), default=0)
        if slowest >= self.failures.down_after:
            raise ValueError(
                f"failures.down_after ({self.failures.down_after:g} s) must be longer than the polling interval "
                f"({slowest:g} s), or every station would be down between polls"
            )
        for group in (None, *self.groups):
            try:
                self.assumptions(group)
            except ValueError as error:
                raise ValueError(f"{f'groups.{group}' if group else 'estimator'}: {error}") from None
        return self

    def assumptions(self, group: str | None) -> tuple[Settings, float]:
        """A group's estimator settings, and its `degrade_by`."""
        values = self.estimator.given() | (self.groups[group].given() if group in self.groups else {})
        degrade_by = values.pop("degrade_by", _DEGRADE_BY)
        return Settings(**values), degrade_by

    def plan(self) -> Plan:
        return Plan(
            rules=Rules(self.failures.down_after, self.failures.failure_after, self.failures.swap_within),
            stations={
                station.id: StationPlan(
                    model=station.model,
                    serial=station.serial,
                    group=station.group,
                    in_service_since=station.in_service_since,
                    limits=station.limits.ranges(),
                    sources=tuple(by_name(station.sources)),
                    retired=station.retired,
                )
                for station in self.stations
            },
            feeds=frozenset(by_name(self.feeds)),
            maintenance=tuple(Maintenance(w.start, w.end, frozenset(w.stations)) for w in self.maintenance),
            limits=DEFAULT_LIMITS | self.limits.ranges(),
            group_limits={name: group.limits.ranges() for name, group in self.groups.items()},
            max_stations=self.max_stations,
        )
