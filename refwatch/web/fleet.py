"""The fleet page's station table and map. Both are cut down here, to spare the browser."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from collector.record.record import Record
from refwatch.views.stations import station_document
from refwatch.web.charts import Mark, Scale, round_ticks
from refwatch.web.templating import QUANTITIES, STATES

ROWS = 50
_URGENCY = {state: rank for rank, state in enumerate(STATES)}
_MOST_MARKERS = 300
_MAP_WIDTH, _MAP_HEIGHT = 480, 300
_SMALLEST_MAP_DEGREES = 0.1


def table(record: Record, states: Mapping[str, str], query: Mapping[str, str]) -> dict[str, Any]:
    words, sort = query.get("q", "").casefold().split()[:10], query.get("sort", "state")
    column, descending = sort.removeprefix("-"), sort.startswith("-")

    def text_of(name: str) -> str:
        station = record.stations[name]
        serial = station.installations[-1].serial if station.installations else None
        return f"{name} {station.group} {states[name]} {serial or ''}".casefold()

    def value_of(name: str) -> Any:
        station = record.stations[name]
        if column in QUANTITIES:
            return getattr(station.reading, column, None)
        others = {"id": name.casefold(), "group": station.group.casefold(), "last_alive": station.state.last_alive}
        return others.get(column, _URGENCY[states[name]])

    names = [name for name in sorted(states) if query.get("state", "") in ("", states[name])]
    values = {name: value_of(name) for name in names if all(word in text_of(name) for word in words)}
    names = sorted((name for name in values if values[name] is not None), key=values.__getitem__, reverse=descending)
    names += [name for name in values if values[name] is None]
    pages = max(1, math.ceil(len(names) / ROWS))
    number = page_number(query, pages)
    shown = [record.stations[name] for name in names[(number - 1) * ROWS : number * ROWS]]
    rows = [station_document(record, station) | {"limits": station.limits} for station in shown]
    return {"rows": rows, "found": len(names), "page": number, "pages": pages, "sort": sort}


def page_number(query: Mapping[str, str], pages: int) -> int:
    asked = query.get("page", "")
    return min(max(1, int(asked[:6])), pages) if asked.isdecimal() else 1


def station_map(positions: Mapping[str, tuple[float, float]], states: Mapping[str, str]) -> dict[str, Any] | None:
    places = {name: place for name, place in positions.items() if states.get(name, "retired") != "retired"}
    if not places:
        return None
    west = _western_edge([longitude for _, longitude in places.values()])
    places = {name: (lat, west + (lon % 360 - west) % 360) for name, (lat, lon) in places.items()}
    latitudes, longitudes = zip(*places.values(), strict=True)
    north, east = (min(latitudes) + max(latitudes)) / 2, (min(longitudes) + max(longitudes)) / 2
    narrowing = max(0.2, math.cos(math.radians(north)))  # so that a kilometre is as long either way
    aspect = _MAP_WIDTH / _MAP_HEIGHT / narrowing
    half = 0.65 * max(max(latitudes) - min(latitudes), (max(longitudes) - west) / aspect, _SMALLEST_MAP_DEGREES)
    x, y = (
        Scale(east - half * aspect, east + half * aspect, 0, _MAP_WIDTH),
        Scale(north - half, north + half, _MAP_HEIGHT, 0),
    )
    points = [(name, states[name], x(lon), y(lat)) for name, (lat, lon) in places.items()]
    points.sort(key=lambda point: _URGENCY[point[1]])
    # In a large fleet the healthy stations are plain dots.
    marked = len(points) if len(points) <= _MOST_MARKERS else sum(point[1] != "up" for point in points)
    return {
        "markers": points[:marked][::-1],
        "dots": "".join(f"M{left:g} {top:g}h0" for _, _, left, top in points[marked:]),
        "meridians": [Mark(x(tick), _degrees((tick + 180) % 360 - 180, "EW")) for tick in round_ticks(x.low, x.high)],
        "parallels": [Mark(y(tick), _degrees(tick, "NS")) for tick in round_ticks(y.low, y.high) if abs(tick) <= 90],
        "unplaced": sum(state != "retired" for state in states.values()) - len(places),
    }


def _western_edge(longitudes: list[float]) -> float:
    """Return the longitude at which the map starts: just east of the widest gap between stations."""
    ordered = sorted(longitude % 360 for longitude in longitudes)
    return max(pairwise([ordered[-1] - 360, *ordered]), key=lambda pair: pair[1] - pair[0])[1]


def _degrees(value: float, sides: str) -> str:
    return f"{abs(round(value, 6)):g}°{sides[value < 0]}"
