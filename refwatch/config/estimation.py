"""The tables [estimator] and [groups]."""

from typing import Any, Literal

from pydantic import Field

from adapters.settings import Duration, Table
from estimator import Settings
from refwatch.config.limits import LimitsTable

_DEGRADE_BY = 0.10


class Assumptions(Table):
    """Keys left out fall back to [estimator], and then to the estimator's own defaults."""

    confidence: float | None = None
    cv: float | None = None
    cv_low: float | None = None
    cv_high: float | None = None
    gamma: float | None = None
    mission_hours: float | None = None
    target_mttf_hours: float | None = None
    distribution: Literal["dn", "dm"] | None = None
    allowed_error: float | None = None
    spares_horizon_hours: float | None = None
    spares_probability: float | None = None
    datasheet_mtbf_hours: float | None = None
    degrade_by: float | None = Field(None, gt=0, lt=1)

    def given(self) -> dict[str, Any]:
        return {name: value for name in Assumptions.model_fields if (value := getattr(self, name)) is not None}


class Estimator(Assumptions):
    every: Duration = 3600.0


class Group(Assumptions):
    every: Duration | None = None
    limits: LimitsTable = LimitsTable()


def assumptions(estimator: Estimator, group: Group | None) -> tuple[Settings, float]:
    values = estimator.given() | (group.given() if group else {})
    degrade_by = values.pop("degrade_by", _DEGRADE_BY)
    return Settings(**values), degrade_by
