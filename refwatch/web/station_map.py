"""The map of the stations. It is cut down here, to spare the browser."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from refwatch.web.charts import Scale
from refwatch.web.outlines import outlines
from refwatch.web.templating import URGENCY

_MOST_MARKERS = 300
_MAP_WIDTH, _MAP_HEIGHT = 480, 260
_SMALLEST_MAP_DEGREES = 2.0  # closer in, the outlines would show nothing that one knows


def station_map(positions: Mapping[str, tuple[float, float]], states: Mapping[str, str]) -> dict[str, Any] | None:
    """Return what the template draws, or None if no station has a position."""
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
    # Rounded, so that a station that moves a little does not have the outlines drawn again.
    north, east, half, aspect = round(north, 2), round(east, 2), round(half, 2), round(aspect, 2)
    x, y = (
        Scale(east - half * aspect, east + half * aspect, 0, _MAP_WIDTH),
        Scale(north - half, north + half, _MAP_HEIGHT, 0),
    )
    points = [(name, states[name], x(lon), y(lat)) for name, (lat, lon) in places.items()]
    points.sort(key=lambda point: URGENCY[point[1]])
    # In a large fleet the healthy stations are plain dots.
    marked = len(points) if len(points) <= _MOST_MARKERS else sum(point[1] != "up" for point in points)
    return {
        **outlines(x, y),
        "markers": points[:marked][::-1],
        "dots": "".join(f"M{left:g} {top:g}h0" for _, _, left, top in points[marked:]),
        "unplaced": sum(state != "retired" for state in states.values()) - len(places),
    }


def _western_edge(longitudes: list[float]) -> float:
    """Return the longitude at which the map starts: just east of the widest gap between stations."""
    ordered = sorted(longitude % 360 for longitude in longitudes)
    return max(pairwise([ordered[-1] - 360, *ordered]), key=lambda pair: pair[1] - pair[0])[1]
