"""A station's availability as a bar of days."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from collector.clock import DAY, iso
from refwatch.views.availability import Presence

_LONGEST_DAYS = 400
_GRADES = (("good", 0.99), ("fair", 0.9), ("poor", 0.0))  # and the least availability of each


class DayBar(NamedTuple):
    days: int
    paths: dict[str, str]  # for each grade, in a drawing with one unit to a day
    bad_days: list[tuple[int, str, float]]  # place, date and availability


def day_bar(presence: Presence) -> DayBar | None:
    """Return None for a period too long to show its days."""
    start, end = presence.period
    return bar_of(presence.by_day(), start) if 0 < end - start <= _LONGEST_DAYS * DAY else None


def bar_of(shares: Sequence[float | None], start: float) -> DayBar:
    """`shares` has one for each day from that of `start`."""
    place = 0
    paths: dict[str, str] = {}
    for grade, days in groupby(shares, _grade):
        count = len(list(days))
        paths[grade] = f"{paths.get(grade, '')}M{place} .5h{count}"
        place += count
    bad = [(n, iso(start + n * DAY)[:10], s) for n, s in enumerate(shares) if s is not None and s < _GRADES[0][1]]
    return DayBar(len(shares), paths, bad)


def _grade(share: float | None) -> str:
    return "unwatched" if share is None else next(name for name, least in _GRADES if share >= least)
