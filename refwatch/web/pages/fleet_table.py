"""The fleet page's table: searched, sorted and cut into pages."""

from collections.abc import Collection, Mapping
from typing import Any

from collector.record.record import Record
from refwatch.views.stations import station_document
from refwatch.web.pages.frame import paged
from refwatch.web.templating import QUANTITIES, URGENCY


def table(
    record: Record,
    states: Mapping[str, str],
    warned: Collection[str],
    ages: Mapping[str, float],
    query: Mapping[str, str],
) -> dict[str, Any]:
    """By default the stations in trouble come first, and then the others of their groups."""
    words, sort = query.get("q", "").casefold().split()[:10], query.get("sort", "state")
    column, descending = sort.removeprefix("-"), sort.startswith("-")
    troubles = group_troubles(record, states, warned)

    def text_of(name: str) -> str:
        station = record.stations[name]
        serial = station.installations[-1].serial if station.installations else None
        return f"{name} {station.group} {states[name]} {serial or ''}".casefold()

    def value_of(name: str) -> Any:
        station = record.stations[name]
        match column:
            case _ if column in QUANTITIES:
                return getattr(station.reading, column, None)
            case "id":
                return name.casefold()
            case "group":
                return station.group.casefold()
            case "last_alive":
                return station.state.last_alive
            case "age":
                return ages.get(name)
        return URGENCY[states[name]], name not in warned, troubles[station.group], station.group

    names = [name for name in sorted(states) if query.get("state", "") in ("", states[name])]
    values = {name: value_of(name) for name in names if all(word in text_of(name) for word in words)}
    names = sorted((name for name in values if values[name] is not None), key=values.__getitem__, reverse=descending)
    shown, paging = paged(names + [name for name in values if values[name] is None], query)
    rows = [
        station_document(record, record.stations[name])
        | {"state": states[name], "limits": record.stations[name].limits, "age_hours": ages.get(name)}
        for name in shown
    ]
    return {"rows": rows, "sort": sort} | paging


def group_troubles(record: Record, states: Mapping[str, str], warned: Collection[str]) -> dict[str, float]:
    """Return for each group the urgency of its worst station. Lower is worse, and a warning counts a little."""
    found: dict[str, float] = {}
    for name, state in states.items():
        urgency = URGENCY[state] if URGENCY[state] <= URGENCY["degraded"] else URGENCY["up"] - (name in warned) / 2
        group = record.stations[name].group
        found[group] = min(urgency, found.get(group, urgency))
    return found
