"""The config's tables, one class each."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    model_validator,
)

from adapters.files.moments import parse_moment
from adapters.hooks import HOOKS
from adapters.hooks.base import HookSettings
from adapters.settings import Duration, Name, Table, nearest
from adapters.sources import FEEDS, SOURCES
from adapters.sources.base import SourceSettings
from collector.record.plan import Rules, StationPlan
from refwatch.config.limits import LimitsTable
from refwatch.config.names import by_name


def _one_of(registry: Mapping[str, type[Table]]) -> BeforeValidator:
    def pick(data: Any, info: ValidationInfo) -> Table:
        if not isinstance(data, dict) or "type" not in data:
            raise ValueError(f"needs a `type`: {', '.join(registry)}")
        kind = str(data["type"]).strip().lower()
        if kind not in registry:
            raise ValueError(f"unknown type '{data['type']}'; {nearest(kind, registry)}")
        return registry[kind].model_validate(data | {"type": kind}, context=info.context)

    return BeforeValidator(pick)


Moment = Annotated[float, BeforeValidator(parse_moment)]
Source = Annotated[SourceSettings, _one_of(SOURCES)]
Feed = Annotated[SourceSettings, _one_of(FEEDS)]
Hook = Annotated[HookSettings, _one_of(HOOKS)]


class Polling(Table):
    interval: Duration = 60.0
    timeout: Duration = 10.0
    concurrency: int = Field(1000, ge=1)


class Failures(Table):
    down_after: Duration = Rules().down_after
    failure_after: Duration = Rules().failure_after
    swap_within: Duration = Rules().swap_within

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.failure_after < self.down_after:
            raise ValueError("failure_after must not be shorter than down_after")
        return self


class Station(Table):
    id: Name
    model: Name | None = None
    serial: Name | None = None
    group: Name | None = None
    in_service_since: Moment | None = None
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=360)
    retired: bool = False
    limits: LimitsTable = LimitsTable()
    sources: list[Source] = []

    def plan(self) -> StationPlan:
        return StationPlan(
            model=self.model,
            serial=self.serial,
            group=self.group,
            in_service_since=self.in_service_since,
            limits=self.limits.ranges(),
            sources=tuple(by_name(self.sources)),
            retired=self.retired,
            relays=tuple(source.relay for source in self.sources if source.relay),
        )
