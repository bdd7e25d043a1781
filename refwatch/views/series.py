"""A station's telemetry for a chart: a bounded number of points, each keeping its extremes."""

import math
import sqlite3
from itertools import groupby, pairwise
from statistics import fmean, median_low
from typing import Any

from adapters.storage import lookups, readings
from adapters.storage.readings import ROLLED_UP, Rollup, Spread
from collector.clock import HOUR

POINTS = 500
_LONGEST_RAW_S = 26 * HOUR
_GAP = 3  # times the usual spacing


def series(db: sqlite3.Connection, station: str, start: float, end: float) -> dict[str, Any]:
    """Columns of equal length. A row of nulls marks a gap, so that no line is drawn across an outage."""
    hours = math.ceil((end - start) / HOUR / POINTS)
    points = readings.binned(db, station, start, end, POINTS) if end - start <= _LONGEST_RAW_S else []
    if not points:
        samples = lookups.coarse_rollups(db, station, start, end, hours) if hours > 1 else []
        samples = samples or readings.hourly(db, station, start, end)
        width = max(samples[-1].time - samples[0].time, 1) / (POINTS - 1) if samples else 1
        points = [_merged(list(part)) for _, part in groupby(samples, lambda s: (s.time - samples[0].time) // width)]
    steps = [later.time - earlier.time for earlier, later in pairwise(points)]
    longest = _GAP * median_low(steps or [0])
    gaps = [Rollup(point.time + step / 2, 0, {}) for point, step in zip(points, steps, strict=False) if step > longest]
    rows = sorted(points + gaps, key=lambda row: row.time)
    return {"time": [row.time for row in rows]} | {
        name: {part: [_part(row.values.get(name), part) for row in rows] for part in Spread._fields}
        for name in ROLLED_UP
    }


def _merged(samples: list[Rollup]) -> Rollup:
    if len(samples) == 1:
        return samples[0]
    values: dict[str, Spread | None] = {}
    for name in ROLLED_UP:
        if known := [(*spread, sample.readings) for sample in samples if (spread := sample.values.get(name))]:
            lows, means, highs, weights = zip(*known, strict=True)
            values[name] = Spread(min(lows), fmean(means, weights), max(highs))
    return Rollup(fmean(sample.time for sample in samples), sum(sample.readings for sample in samples), values)


def _part(spread: Spread | None, part: str) -> float | None:
    return None if spread is None else round(float(getattr(spread, part)), 3)
