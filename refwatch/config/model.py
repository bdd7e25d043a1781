"""The whole config, and the checks that span its tables."""

from collections import Counter
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from adapters.settings import LocalPath, Table
from adapters.sources.edge import ForwardSettings
from adapters.sources.mapping import Shape
from adapters.storage.influx import InfluxSettings
from collector.record.blindness import entrance
from collector.record.models import spelling_in
from collector.record.plan import DEFAULT_LIMITS, Plan, Rules
from estimator import Settings
from refwatch.config import estimation, tables
from refwatch.config.alerts import Alerts
from refwatch.config.analysis import Analysis
from refwatch.config.limits import LimitsTable
from refwatch.config.names import by_name
from refwatch.config.storage import Storage
from refwatch.config.web import Web
from refwatch.config.windows import MaintenanceWindow


class Config(Table):
    data_dir: LocalPath = Field(Path("data"), validate_default=True)
    max_stations: int = Field(Plan().max_stations, ge=1)
    web: Web = Web()
    polling: tables.Polling = tables.Polling()
    failures: tables.Failures = tables.Failures()
    estimator: estimation.Estimator = estimation.Estimator()
    groups: dict[str, estimation.Group] = {}
    analysis: Analysis = Analysis()
    alerts: Alerts = Alerts()
    limits: LimitsTable = LimitsTable()
    stations: list[tables.Station] = []
    feeds: list[tables.Feed] = []
    maintenance: list[MaintenanceWindow] = []
    push: Shape = Shape()
    storage: Storage = Storage()
    forward: ForwardSettings | None = None
    influxdb: InfluxSettings | None = None
    hooks: list[tables.Hook] = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.check_across_tables()
        return self

    def check_across_tables(self) -> None:
        """Raise ValueError if its tables do not fit together."""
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

    def assumptions(self, group: str | None) -> tuple[Settings, float]:
        """A group's estimator settings, and its `degrade_by`."""
        return estimation.assumptions(self.estimator, self.groups.get(spelling_in(self.groups, group or "") or ""))

    def settings_by_group(self) -> dict[str | None, Settings]:
        """The estimator settings of each group that has a table, and under None those of any other."""
        return {group: self.assumptions(group)[0] for group in (None, *self.groups)}

    @property
    def source_count(self) -> int:
        return len(self.feeds) + sum(len(station.sources) for station in self.stations if not station.retired)

    def plan(self) -> Plan:
        """What the record needs to know of the config."""
        stations = {station.id: station.plan() for station in self.stations}
        mountpoints = [path for station in stations.values() if not station.retired for path in station.relays]
        relays = frozenset([*mountpoints, *map(entrance, mountpoints)])
        return Plan(
            rules=Rules(self.failures.down_after, self.failures.failure_after, self.failures.swap_within),
            stations=stations,
            feeds=relays.union(by_name(self.feeds)),
            relays=relays,
            archives=frozenset(name for name, feed in by_name(self.feeds).items() if feed.type == "rinex"),
            maintenance=tuple(window.plan() for window in self.maintenance),
            limits=DEFAULT_LIMITS | self.limits.ranges(),
            group_limits={name: group.limits.ranges() for name, group in self.groups.items()},
            max_stations=self.max_stations,
        )
