"""A `limits` table, at the top of the config or in a group or a station."""

from typing import Annotated

from pydantic import AfterValidator

from adapters.settings import Table
from collector.record.plan import Limits


def _rising(limits: list[float]) -> list[float]:
    if limits and (len(limits) != 2 or not limits[0] < limits[1]):
        raise ValueError("must be [lowest, highest], or [] for no limit")
    return limits


Range = Annotated[list[float], AfterValidator(_rising)]


class LimitsTable(Table):
    voltage_v: Range | None = None
    temperature_c: Range | None = None
    storage_free_pct: Range | None = None
    satellites: Range | None = None

    def ranges(self) -> Limits:
        unlimited = (float("-inf"), float("inf"))
        return {name: (pair[0], pair[1]) if pair else unlimited for name, pair in self if pair is not None}
