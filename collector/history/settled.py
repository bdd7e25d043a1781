"""A station's past service, summed between the outages that end a spell, so that it stays quick to read."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable

from collector.history.spells import History, Service, Settled, service
from collector.intervals import Interval


def horizon(rows: Iterable[Interval], latest: float) -> float:
    """Return the last moment up to `latest` that lies inside none of these stints and outages."""
    for start, end in sorted(rows, reverse=True):
        if start < latest < end:
            latest = start
    return latest


def summed(station: str, known: list[Settled], stretches: list[Service], endings: list[float]) -> list[Settled]:
    """Return `known` with these later stretches added. No sum reaches across an ending, or into another's time."""
    parts = [Settled(station, each.installation.number, each.start, each.end, each.gaps_s) for each in stretches]
    sums, endings, reached = list[Settled](), sorted(endings), -math.inf

    def side(each: Settled) -> tuple[int, int]:
        # As for spells, only what is over at the moment of an ending comes before it.
        return each.installation, bisect_left(endings, each.start if each.start == each.end else _after(each.start))

    for part in [*known, *sorted(parts, key=lambda each: (each.start, each.end))]:
        last = sums[-1] if sums else None
        if last and side(last) == side(part) and reached <= last.start and last.end <= part.start:
            sums[-1] = last._replace(end=part.end, gaps_s=last.gaps_s + part.gaps_s + part.start - last.end)
        else:
            reached = max(reached, last.end) if last else reached
            sums.append(part)
    return sums


def _after(moment: float) -> float:
    return math.nextafter(moment, math.inf)


def entangled(history: History) -> set[str]:
    """Return the stations whose sums overlap the same unit's time in another installation, and so will not do."""
    spans: dict[str, dict[tuple[str, int], Interval]] = defaultdict(dict)
    for start, end, each, _ in service(history):
        first, last = spans[each.unit].get((each.station, each.number), (start, end))
        spans[each.unit][each.station, each.number] = min(first, start), max(last, end)
    found = set()
    for places in spans.values():
        reached = -math.inf
        for start, end in sorted(places.values()):
            if start < reached:
                found |= {station for station, _ in places}
            reached = max(reached, end)
    return found & {each.station for each in history.settled}
