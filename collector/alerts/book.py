"""Which alerts are firing. Each fires once and resolves once."""

import hashlib
import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from collector.clock import iso

Severity = Literal["warning", "critical"]
Key = tuple[str, tuple[tuple[str, str], ...]]

SEVERITIES = ("warning", "critical")
DELIVERY_FAILING = "DeliveryFailing"
ALERT_NAMES = (
    "StationDown",
    "ReceiverFailed",
    "LimitExceeded",
    "SourceProblem",
    "CollectorBlind",
    "EstimateDegraded",
    "BelowTarget",
    "FailureRateRose",
    "ParameterDrift",
    "ExcursionForecast",
    "OutboxFilling",
    DELIVERY_FAILING,
    "DataMissing",
    "SignalDegraded",
    "InventoryMismatch",
)
LABEL_NAMES = ("alertname", "severity", "station", "group", "source", "quantity", "destination")

_NO_END = "0001-01-01T00:00:00Z"  # how Alertmanager writes an alert that is still firing


@dataclass(frozen=True, slots=True)
class Hold:
    """There is no evidence either way, so this alert stays as it is."""

    name: str
    about: dict[str, str]


@dataclass(frozen=True, slots=True)
class Condition:
    """Something is wrong. A higher `level` than last time notifies again."""

    name: str
    about: dict[str, str]  # the labels that identify the alert
    severity: Severity
    summary: str
    description: str
    context: dict[str, str] = field(default_factory=dict)  # further labels, for routing
    level: int = 0
    onset: float | None = None  # of a slow change, which is found long after it began


class Occurrence(NamedTuple):
    """What an acknowledgement covers: it lapses when the alert fires anew or gets worse."""

    fingerprint: str
    starts_at: float
    level: int


@dataclass(frozen=True, slots=True)
class Alert:
    condition: Condition
    starts_at: float
    ends_at: float | None = None

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(key_of(self.condition)).encode()).hexdigest()[:16]

    @property
    def occurrence(self) -> Occurrence:
        return Occurrence(self.fingerprint, self.starts_at, self.condition.level)

    @property
    def labels(self) -> dict[str, str]:
        condition = self.condition
        return {"alertname": condition.name, "severity": condition.severity} | condition.context | condition.about

    def as_json(self) -> dict[str, Any]:
        condition = self.condition
        return {
            "status": "firing" if self.ends_at is None else "resolved",
            "labels": self.labels,
            "annotations": {"summary": condition.summary, "description": condition.description},
            "startsAt": iso(self.starts_at),
            "endsAt": _NO_END if self.ends_at is None else iso(self.ends_at),
            "generatorURL": "",
            "fingerprint": self.fingerprint,
        }


def key_of(subject: Condition | Hold) -> Key:
    return subject.name, tuple(sorted(subject.about.items()))


class AlertBook:
    def __init__(self, firing: Iterable[Alert] = ()) -> None:
        self._firing = {key_of(alert.condition): alert for alert in firing}
        self._notices: list[Alert] = []

    @property
    def firing(self) -> list[Alert]:
        return list(self._firing.values())

    def get(self, name: str, about: dict[str, str]) -> Alert | None:
        return self._firing.get(key_of(Hold(name, about)))

    def is_firing(self, name: str, about: dict[str, str]) -> bool:
        return key_of(Hold(name, about)) in self._firing

    def reconcile(self, names: Collection[str], findings: Iterable[Condition | Hold], now: float) -> None:
        """Fire these conditions, and resolve every other alert with one of these names that is not held."""
        standing = set()
        for finding in findings:
            key = key_of(finding)
            standing.add(key)
            if isinstance(finding, Hold):
                continue
            known = self._firing.get(key)
            if known is None or finding.level > known.condition.level:
                self._firing[key] = Alert(finding, known.starts_at if known else now)
                self._notices.append(self._firing[key])
        for key in [key for key in self._firing if key[0] in names and key not in standing]:
            alert = self._firing.pop(key)
            self._notices.append(replace(alert, ends_at=max(now, alert.starts_at)))

    def take_notices(self) -> list[Alert]:
        notices, self._notices = self._notices, []
        return notices
