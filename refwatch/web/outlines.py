"""Land and borders for the map.

`outlines.json.gz` holds Natural Earth's countries at 1:50 million, version 4.1.0, which are in the public domain. It
has the rings of `land` and the lines of `borders`, each as longitudes and latitudes in turn, in hundredths of a degree
and as steps from the point before.
"""

import gzip
import json
from collections.abc import Iterator
from functools import lru_cache
from importlib.resources import files
from itertools import accumulate

from refwatch.web.charts import Scale

_BEYOND = 4  # how far outside the drawing a line is kept, so that its cut does not show


@lru_cache(maxsize=4)
def outlines(x: Scale, y: Scale) -> dict[str, str]:
    """Return the SVG paths of `land` and `borders`, for scales from degrees to the drawing."""
    layers = json.loads(gzip.decompress((files("refwatch.web") / "outlines.json.gz").read_bytes()))
    return {name: "".join(path for line in lines for path in _paths(line, x, y)) for name, lines in layers.items()}


def _paths(steps: list[int], x: Scale, y: Scale) -> Iterator[str]:
    longitudes, latitudes = ([each / 100 for each in accumulate(steps[first::2])] for first in (0, 1))
    if max(latitudes) < y.low or min(latitudes) > y.high:
        return
    for turn in (-360, 0, 360, 720):
        if max(longitudes) + turn < x.low or min(longitudes) + turn > x.high:
            continue
        points: list[tuple[int, int]] = []
        for longitude, latitude in zip(longitudes, latitudes, strict=True):
            # What lies outside is pressed against the edge, which keeps the land within filled.
            point = _within(x(longitude + turn), x.end), _within(y(latitude), y.start)
            if len(points) > 1 and _on_one_edge(points[-2], points[-1], point, x.end, y.start):
                points.pop()
            if not points or point != points[-1]:
                points.append(point)
        if len(points) > 1:
            yield "M" + " ".join(f"{left} {top}" for left, top in points)


def _within(value: float, size: float) -> int:
    return round(min(max(value, -_BEYOND), size + _BEYOND))


def _on_one_edge(a: tuple[int, int], b: tuple[int, int], c: tuple[int, int], width: float, height: float) -> bool:
    sizes = enumerate((width, height))
    return any(a[axis] == b[axis] == c[axis] and a[axis] in (-_BEYOND, size + _BEYOND) for axis, size in sizes)
