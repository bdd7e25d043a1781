"""What the pages share: the frame around them, lists in pages, and the words for states and alerts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from aiohttp import web

from adapters.storage import lookups
from collector.alerts.book import Alert
from collector.record.record import Record
from collector.record.station import Station
from refwatch.daemon.monitor import Monitor
from refwatch.views import Document
from refwatch.views.troubles import began
from refwatch.web.base import DAEMON
from refwatch.web.rendering import page

ROWS = 50

T = TypeVar("T")


async def framed(request: web.Request, template: str, **values: Any) -> web.Response:
    """Return the page with the navigation and its counts."""
    monitor = request.app[DAEMON].monitor
    counts = {"review": await monitor.read(lookups.count_for_review), "alerts": len(monitor.alerts.firing)}
    return page(request, template, counts=counts, storage_error=monitor.journal.error, **values)


def paged(items: Sequence[T], query: Mapping[str, str]) -> tuple[Sequence[T], dict[str, int]]:
    """Return the items of the page that the query asks for, and its number among all."""
    pages, asked = max(1, math.ceil(len(items) / ROWS)), query.get("page", "")
    number = min(max(1, int(asked[:6])), pages) if asked.isdecimal() else 1
    return items[(number - 1) * ROWS : number * ROWS], {"page": number, "pages": pages}


def shown_state(record: Record, station: Station) -> str:
    """As in the API, but for a pause, which is maintenance there."""
    state = record.state_of(station)
    return "paused" if state == "maintenance" and station.id in record.plan.paused else state


def shown_states(record: Record) -> dict[str, str]:
    return {name: shown_state(record, station) for name, station in record.stations.items()}


def by_urgency(firing: list[Alert]) -> list[Alert]:
    return sorted(firing, key=lambda alert: (alert.condition.severity != "critical", -alert.starts_at))


def described(monitor: Monitor, firing: Sequence[Alert]) -> list[Document]:
    """Return the alerts as documents, each with when its trouble `began`."""
    problems = monitor.problems.open
    return [
        document | {"began": began(alert, monitor.record, problems)}
        for alert, document in zip(firing, monitor.dispatch.describe(list(firing)), strict=True)
    ]
