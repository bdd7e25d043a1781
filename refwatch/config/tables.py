"""The config's tables, one class each."""

import ipaddress
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    SecretStr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from adapters.files.moments import parse_moment
from adapters.hooks import HOOKS
from adapters.hooks.base import HookSettings
from adapters.settings import Delay, Duration, Name, Table, nearest
from adapters.sources import FEEDS, SOURCES
from adapters.sources.base import SourceSettings
from collector.plan import Rules
from refwatch.config.limits import LimitsTable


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


class Web(Table):
    listen: str = "127.0.0.1:8650"
    token: SecretStr | None = None

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, listen: str) -> str:
        host, _, port = listen.strip().rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise ValueError('must be host:port, such as "127.0.0.1:8650"')
        return listen.strip()

    @field_validator("token")
    @classmethod
    def _not_blank(cls, token: SecretStr) -> SecretStr:
        if not token.get_secret_value().strip():
            raise ValueError("is empty; leave the key out to have a token generated")
        return token

    @property
    def address(self) -> tuple[str, int]:
        host, _, port = self.listen.rpartition(":")
        return host.strip("[]"), int(port)

    @property
    def on_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.address[0]).is_loopback
        except ValueError:
            return self.address[0] == "localhost"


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


class Alerts(Table):
    group_wait: Delay = 30.0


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


class MaintenanceWindow(Table):
    start: Moment
    end: Moment
    stations: list[Name] = []
    note: str | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must be later than start")
        return self
