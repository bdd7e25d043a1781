"""What one source says about one station at one moment."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from collector.clock import iso

Status = Literal["ok", "degraded", "offline", "failed"]


@dataclass(frozen=True, slots=True)
class Reading:
    """A value that the source did not give is None. A reading without a time is stamped on arrival."""

    station: str
    time: float | None = None
    status: Status = "ok"
    uptime_s: float | None = None
    voltage_v: float | None = None
    temperature_c: float | None = None
    storage_free_pct: float | None = None
    satellites: int | None = None
    on_battery: bool | None = None
    fix: bool | None = None
    cn0_dbhz: float | None = None
    latency_s: float | None = None
    model: str | None = None
    serial: str | None = None
    firmware: str | None = None
    says_status: bool = field(default=True, compare=False, repr=False)  # False: `ok` only for want of a status

    def as_json(self) -> dict[str, Any]:
        document = {name: getattr(self, name) for name in FIELDS}
        return document | {"time": None if self.time is None else iso(self.time)}


FIELDS = tuple(each.name for each in fields(Reading) if each.name != "says_status")
LABELS = ("model", "serial", "firmware")
MEASURES = tuple(name for name in FIELDS if name not in ("station", "time", "status", *LABELS))


@dataclass(frozen=True, slots=True)
class Origin:
    """Which source spoke, and the path by which it reached us. Stations on one path go blind together."""

    source: str
    path: str


POLLED = "uplink"
PUSHED = Origin("push", "push")
