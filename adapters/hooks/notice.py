"""One notice: alerts of one name, as a document for programs or as text for people."""

import json
import math
from typing import Any

_IN_FULL = 10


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


def title_and_text(payloads: list[str], most: float = math.inf) -> tuple[str, str]:
    """Return a notice for people. It names every alert, and gives as many in full as fit in `most` characters."""
    alerts = sorted((json.loads(payload) for payload in payloads), key=lambda alert: alert["status"])
    if len(alerts) == 1:
        title = _heading(alerts[0])
    else:
        statuses = [alert["status"] for alert in alerts]
        counts = ", ".join(f"{statuses.count(status)} {status}" for status in dict.fromkeys(statuses))
        title = f"{alerts[0]['labels']['alertname']}: {counts}"
    title = " ".join(f"[refwatch] {title}".split())
    for in_full in range(min(_IN_FULL, len(alerts)), 0 if len(alerts) == 1 else -1, -1):
        text = _text(alerts[:in_full], alerts[in_full:])
        if len(title) + len(text) <= most:
            break
    return title, text


def _text(in_full: list[dict[str, Any]], rest: list[dict[str, Any]]) -> str:
    paragraphs = [f"{_heading(alert)}\n{_detail(alert)}" for alert in in_full]
    if rest:
        names = ", ".join(f"{a['labels'].get('station') or a['annotations']['summary']} ({a['status']})" for a in rest)
        paragraphs.append(f"And {len(rest)} more: {names}." if in_full else f"{names}.")
    return "\n\n".join(paragraphs)


def _heading(alert: dict[str, Any]) -> str:
    state = alert["labels"]["severity"] if alert["status"] == "firing" else "resolved"
    return f"{state.capitalize()}: {alert['annotations']['summary']}"


def _detail(alert: dict[str, Any]) -> str:
    return str(alert["annotations"]["description"]) if alert["status"] == "firing" else f"Over at {alert['endsAt']}."
