"""The table [analysis]."""

from collections import Counter
from typing import Self

from pydantic import Field, model_validator

from adapters.settings import Duration, Name, Table


class Region(Table):
    """A service that needs its server and at least so many of its stations."""

    name: Name
    stations: list[Name] = Field(min_length=1, max_length=1000)
    at_least: int = Field(ge=1)
    target: float | None = Field(None, gt=0, lt=1)
    repair_time: Duration | None = None
    server_readiness: float | None = Field(None, gt=0, le=1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _once_each("station", self.stations)
        if self.at_least > len(self.stations):
            raise ValueError(f"at_least is {self.at_least}, and there are only {len(self.stations)} stations")
        return self


class Analysis(Table):
    every: Duration = 6 * 3600.0
    excursion_count: float = Field(1.0, gt=0)
    regions: list[Region] = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _once_each("region", [region.name for region in self.regions])
        return self


def _once_each(noun: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"the {noun} '{name}' is listed {count} times")
