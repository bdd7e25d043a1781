"""One outlook for a quantity: its drift and its excursions, each worded in the light of the other."""

from dataclasses import dataclass

from estimator.warning.drift import Drift
from estimator.warning.excursions import Forecast
from refwatch.analysis.findings import WARNING, Finding, excursions
from refwatch.analysis.findings import drift as drifts
from refwatch.analysis.wording import period


@dataclass(frozen=True, slots=True)
class Subject:
    """How a quantity is spoken of and judged."""

    noun: str = "value"
    unit: str = ""
    dated: bool = True
    against_fleet: bool = False
    alarm_count: float = 1.0
    drift_firing: bool = False
    firing: bool = False  # under either name


def describe(drift: Drift | None, forecast: Forecast | None, now: float, subject: Subject) -> dict[str, Finding]:
    """Return the findings "drift" and "excursions", for those given. The forecast must follow the drift's course."""
    found = {}
    if drift:
        noun = f"{subject.noun}, set against the fleet's," if subject.against_fleet else subject.noun
        alarming = drift.threatens(now, subject.drift_firing)
        found["drift"] = drifts.describe(drift, now, alarming, noun, subject.unit, subject.dated)
    if not forecast:
        return found
    left = None if drift is None or drift.limit_at is None else drift.limit_at - now
    due = left is not None and left <= forecast.horizon_hours
    alarming = excursions.is_alarming(forecast, subject.alarm_count, subject.firing)
    outlook = excursions.expectation(forecast, subject.noun, alarming)
    if left is not None and due:
        # Near the end of the horizon the count can be small, though the drift is as sure as ever.
        outlook = f"The {subject.noun} {_arrival(left)}. {outlook if alarming else ''}".strip()
    elif drift and alarming:
        found["drift"]["summary"] += f" {'Its scatter takes it there sooner. ' if left else ''}{outlook}"
    elif drift and found["drift"]["status"] == WARNING:
        outlook += f" But it {_arrival(left) if left else 'has moved towards its limit'}."
    return found | {"excursions": excursions.describe(forecast, alarming or due, outlook)}


def _arrival(hours_left: float) -> str:
    if hours_left <= 0:
        return "has drifted to its limit"
    return f"is drifting, and will reach its limit in {period(hours_left)}"
