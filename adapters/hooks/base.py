"""What a hook must do. Each parcel in its queue is one alert, as JSON."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import field_validator

from adapters.delivery import Destination
from adapters.settings import Duration, Name, Table, nearest
from collector.alerts.book import ALERT_NAMES, Severity
from collector.record.models import spelling_in


class Hook(Destination):
    pulse_every: float | None = None
    hold_critical = 0.0  # seconds for which it must see a critical alert firing, before it is told more

    async def pulse(self, firing: list[dict[str, Any]]) -> None:
        """For a service that must keep hearing from us. Never queued: a late pulse would mislead. Raises TryLater."""

    async def close(self) -> None:
        """Close whatever the hook keeps open."""


class HookSettings(Table, ABC):
    type: str
    name: Name | None = None
    timeout: Duration = 10.0
    severities: list[Severity] = []
    alerts: list[str] = []
    groups: list[Name] = []

    @field_validator("alerts")
    @classmethod
    def _known_names(cls, names: list[str]) -> list[str]:
        for name in names:
            if name not in ALERT_NAMES:
                raise ValueError(f"unknown alert '{name}'; {nearest(name, ALERT_NAMES)}")
        return names

    def takes(self, labels: Mapping[str, str]) -> bool:
        """Whether an alert with these labels is routed to this hook. One without a group fits every group."""
        routes: dict[str, Sequence[str]] = {"severity": self.severities, "alertname": self.alerts, "group": self.groups}
        if "group" in labels:
            labels = {**labels, "group": spelling_in(self.groups, labels["group"]) or labels["group"]}
        return all(not wanted or label not in labels or labels[label] in wanted for label, wanted in routes.items())

    @abstractmethod
    def open(self, name: str) -> Hook: ...
