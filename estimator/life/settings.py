"""The assumptions behind an estimate."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from estimator.durations import PLANNING_YEAR_HOURS

if TYPE_CHECKING:
    from estimator.life.laws import Law

_RANGES = {
    "confidence": (0.5, 0.9999),
    "gamma": (0.01, 0.9999),
    "cv": (0.01, 10.0),
    "cv_low": (0.01, 10.0),
    "cv_high": (0.01, 10.0),
    "mission_hours": (0.001, 1e9),
    "target_mttf_hours": (0.001, 1e12),
    "interval_from_hours": (0.0, 1e9),
    "interval_to_hours": (0.001, 1e9),
    "allowed_error": (0.001, 1.0),
    "spares_horizon_hours": (0.001, 1e7),
    "spares_probability": (0.5, 0.9999),
    "datasheet_mtbf_hours": (100.0, 1e9),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    confidence: float = 0.9
    cv: float = 0.8  # ν, the assumed coefficient of variation of a unit's life
    cv_low: float = 0.5
    cv_high: float = 1.0
    gamma: float = 0.9
    mission_hours: float = PLANNING_YEAR_HOURS
    target_mttf_hours: float | None = None
    interval_from_hours: float | None = None  # default: the mean age of the running units
    interval_to_hours: float | None = None  # default: one mission later
    distribution: Literal["dn", "dm"] = "dn"
    allowed_error: float = 0.4  # ξ
    spares_horizon_hours: float = PLANNING_YEAR_HOURS
    spares_probability: float = 0.95
    datasheet_mtbf_hours: float | None = None  # the centre of the forecast's prior
    as_printed: bool = False  # the zero-failure method as its source's worked example applies it

    def __post_init__(self) -> None:
        if self.distribution not in ("dn", "dm"):
            raise ValueError(f"distribution must be dn or dm, not {self.distribution!r}")
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                raise ValueError(f"{name} must lie between {low:g} and {high:g}, not {value:g}")
        start, end = self.interval_from_hours, self.interval_to_hours
        if end is not None and (start is None or end <= start):
            raise ValueError("interval_to_hours needs an interval_from_hours that is smaller")

    @property
    def law(self) -> "Law":
        from estimator.life.laws import LAWS  # it loads SciPy, which checking a config does not need

        return LAWS[self.distribution]

    @property
    def alpha(self) -> float:
        """The chance left outside each bound."""
        return (1 - self.confidence) / 2

    @property
    def cv_range(self) -> tuple[float, float]:
        """ν_low to ν_high, widened to hold ν."""
        return min(self.cv_low, self.cv), max(self.cv_high, self.cv)
