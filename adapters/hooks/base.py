"""What a hook must do. Each parcel in its queue is one alert, as JSON."""

import json
from abc import ABC, abstractmethod
from typing import Any

from adapters.delivery import Destination, Parcel
from adapters.settings import Duration, Name, Table


class Hook(Destination):
    def select(self, waiting: list[Parcel]) -> list[Parcel]:
        """Alerts of one name go together, up to one that would overtake its own earlier notice."""
        name = json.loads(waiting[0].payload)["labels"]["alertname"]
        chosen: dict[str, Parcel] = {}
        for parcel in waiting:
            alert = json.loads(parcel.payload)
            if alert["labels"]["alertname"] == name:
                if alert["fingerprint"] in chosen:
                    break
                chosen[alert["fingerprint"]] = parcel
        return list(chosen.values())


class HookSettings(Table, ABC):
    type: str
    name: Name | None = None
    timeout: Duration = 10.0

    @abstractmethod
    def open(self, name: str) -> Hook: ...


def alertmanager_body(receiver: str, alerts: list[dict[str, Any]]) -> dict[str, Any]:
    """Alertmanager's version 4 webhook body, so that existing receivers work unchanged."""

    def common(part: str) -> dict[str, str]:
        return {key: value for key, value in alerts[0][part].items() if all(a[part].get(key) == value for a in alerts)}

    name = alerts[0]["labels"]["alertname"]
    return {
        "version": "4",
        "groupKey": f'{{}}:{{alertname="{name}"}}',
        "truncatedAlerts": 0,
        "status": "firing" if any(alert["status"] == "firing" for alert in alerts) else "resolved",
        "receiver": receiver,
        "groupLabels": {"alertname": name},
        "commonLabels": common("labels"),
        "commonAnnotations": common("annotations"),
        "externalURL": "",
        "alerts": alerts,
    }
