"""Sets of time, as sorted lists of (start, end) that do not overlap."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable

Interval = tuple[float, float]


def union(intervals: Iterable[Interval]) -> list[Interval]:
    merged: list[Interval] = []
    for start, end in sorted(intervals):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def intersection(first: list[Interval], second: list[Interval]) -> list[Interval]:
    starts, ends = [start for start, _ in second], [end for _, end in second]
    near = ((a, b, *other) for a, b in first for other in second[bisect_right(ends, a) : bisect_left(starts, b)])
    return [(max(a, c), min(b, d)) for a, b, c, d in near if max(a, c) < min(b, d)]


def difference(whole: list[Interval], holes: list[Interval]) -> list[Interval]:
    edges = [-math.inf, *(edge for hole in holes for edge in hole), math.inf]
    return intersection(whole, list(zip(edges[::2], edges[1::2], strict=True)))


def length(intervals: Iterable[Interval]) -> float:
    return sum(end - start for start, end in intervals)
