"""One notice: alerts of one name, as a document for programs or as text for people."""

import json
from typing import Any

_IN_FULL = 10
_LISTED = 200


def alertmanager_body(receiver: str, payloads: list[str]) -> bytes:
    """Alertmanager's version 4 webhook body, so that existing receivers work unchanged."""
    alerts = [json.loads(payload) for payload in payloads]

    def common(part: str) -> dict[str, str]:
        return {key: value for key, value in alerts[0][part].items() if all(a[part].get(key) == value for a in alerts)}

    name = alerts[0]["labels"]["alertname"]
    body = {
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
    return json.dumps(body).encode()


def title_and_text(payloads: list[str]) -> tuple[str, str]:
    alerts = sorted((json.loads(payload) for payload in payloads), key=lambda alert: alert["status"])
    if len(alerts) == 1:
        title = _heading(alerts[0])
    else:
        statuses = [alert["status"] for alert in alerts]
        counts = ", ".join(f"{statuses.count(status)} {status}" for status in dict.fromkeys(statuses))
        title = f"{alerts[0]['labels']['alertname']}: {counts}"
    paragraphs = [f"{_heading(alert)}\n{_detail(alert)}" for alert in alerts[:_IN_FULL]]
    if rest := alerts[_IN_FULL:]:
        names = [f"{a['labels'].get('station') or a['annotations']['summary']} ({a['status']})" for a in rest]
        paragraphs.append(f"And {len(rest)} more: {', '.join(names[:_LISTED])}{'…' if len(rest) > _LISTED else '.'}")
    return " ".join(f"[refwatch] {title}".split()), "\n\n".join(paragraphs)


def _heading(alert: dict[str, Any]) -> str:
    state = alert["labels"]["severity"] if alert["status"] == "firing" else "resolved"
    return f"{state.capitalize()}: {alert['annotations']['summary']}"


def _detail(alert: dict[str, Any]) -> str:
    return str(alert["annotations"]["description"]) if alert["status"] == "firing" else f"Over at {alert['endsAt']}."
