"""The table [alerts]."""

from typing import Annotated

from pydantic import AfterValidator, Field, field_validator

from adapters.settings import Delay, Duration, Table
from adapters.storage.orders import check_match
from collector.alerts.muting import Inhibition
from collector.alerts.notifier import Pacing

# In multiples of failures.down_after, which sets the pace at which a station can come and go.
_STEADY_FOR = 2
_FLAP_WINDOW = 24
_SILENT_FILES = Inhibition({"alertname": "StationDown"}, {"alertname": "DataMissing"}, ["station"])

Match = Annotated[dict[str, str], Field(min_length=1), AfterValidator(check_match)]


class Inhibit(Table):
    source: Match
    target: Match
    equal: list[str] = []

    @field_validator("equal")
    @classmethod
    def _known_labels(cls, labels: list[str]) -> list[str]:
        check_match({label: "any" for label in labels if label not in ("alertname", "severity")})
        return labels


class Alerts(Table):
    group_wait: Delay = 30.0
    repeat_interval: Duration | None = None
    steady_for: Delay | None = None
    flap_window: Delay | None = None
    inhibit: list[Inhibit] = []

    def pacing(self, down_after: float) -> Pacing:
        return Pacing(
            _STEADY_FOR * down_after if self.steady_for is None else self.steady_for,
            _FLAP_WINDOW * down_after if self.flap_window is None else self.flap_window,
            self.repeat_interval,
        )

    def inhibitions(self) -> list[Inhibition]:
        return [_SILENT_FILES, *(Inhibition(rule.source, rule.target, rule.equal) for rule in self.inhibit)]
