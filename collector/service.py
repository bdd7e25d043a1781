"""Which unit stood at a station, and when it was seen to work."""

from dataclasses import dataclass

UNKNOWN_MODEL = "unknown model"


@dataclass(slots=True)
class Installation:
    """One unit's stay at one station."""

    station: str
    number: int
    first_seen: float
    model: str | None = None
    serial: str | None = None
    named_group: str | None = None
    entry_age_s: float | None = None  # by its uptime counter, at first contact
    in_service_since: float | None = None
    reported_model: str | None = None

    @property
    def group(self) -> str:
        return self.named_group or self.model or UNKNOWN_MODEL

    @property
    def unit(self) -> str:
        if self.serial is None:
            return f"unit {self.number} at {self.station}"
        return f"{self.model or UNKNOWN_MODEL} {self.serial}".upper()

    @property
    def start(self) -> float:
        return self.first_seen if self.in_service_since is None else self.in_service_since


@dataclass(slots=True)
class Stint:
    """An unbroken run of readings."""

    station: str
    number: int
    installation: int
    start: float
    end: float
