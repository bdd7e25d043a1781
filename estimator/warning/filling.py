"""When a disk will be full, from its free space in per cent.

Only new lows since the last clean-up count, so a receiver that deletes its oldest files as it goes is not filling.
The pace is taken from the days that brought one, which suits daily files and coarse readings alike.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from estimator.arrays import Floats
from estimator.durations import DAY_HOURS
from estimator.sufficiency import require
from estimator.warning.series import tidy

_SMOOTHED = 5  # readings: a card that reads as empty or full for an hour or two has not changed
_CLEAN_UP, _TOOTH, _FULL = 15.0, 2.0, 1.0  # in points of free space
_FEWEST_FALLS, _MOST_FALLS = 4, 9
_JUMP = 3.0  # times the usual pace
_PAUSE_DAYS, _PAUSE_WAITS = 3, 2.5
_SOON_HOURS = 30 * DAY_HOURS


@dataclass(frozen=True, slots=True)
class Filling:
    state: Literal["steady", "filling", "full"]
    free: float
    limit: float
    cleaned_at: float | None
    size: float | None = None  # the change in a day
    limit_at: float | None = None

    def threatens(self, now: float, already: bool = False) -> bool:
        """Whether it calls for an alert. One `already` reported must ease off by half, lest it flap."""
        soon = self.limit_at is not None and self.limit_at - float(now) <= (2 if already else 1) * _SOON_HOURS
        # A small card that is emptied every week is always within a month of full.
        return soon and self.free <= (100 + self.limit) / 2


def find_filling(hours: ArrayLike, free_pct: ArrayLike, lower: float | None = None) -> Filling:
    """Return how the free space is going, and when it will be down to `lower`, or to nothing."""
    times, free = tidy(hours, free_pct)
    require(len(times), 2 * _SMOOTHED, "readings")
    times = times[_SMOOTHED // 2 : -(_SMOOTHED // 2)]
    free = np.median(np.lib.stride_tricks.sliding_window_view(free, _SMOOTHED), axis=1)
    start = _last_clean_up(free)
    times, free = times[start:], free[start:]
    latest, limit, cleaned_at = float(free[-1]), max(0.0, lower or 0.0), float(times[0]) if start else None

    full = (free <= limit) | (free < _FULL)
    if full[-1] and free[0] - latest >= _TOOTH and full[(reached := int(np.argmax(full))) :].all():
        return Filling("full", latest, limit, cleaned_at, limit_at=float(times[reached]))
    freed = free[times > times[-1] - DAY_HOURS].min() - free.min() >= _TOOTH
    if freed or (pace := _pace(times, np.minimum.accumulate(free))) is None:
        return Filling("steady", latest, limit, cleaned_at)
    days = max(0.0, float(free.min()) - limit) / pace
    return Filling("filling", latest, limit, cleaned_at, -pace, float(times[-1]) + days * DAY_HOURS)


def _last_clean_up(free: Floats) -> int:
    """The index of the first reading after it, or 0 if there was none."""
    start = 0
    while (risen := free[start:] - np.minimum.accumulate(free[start:]) > _CLEAN_UP).any():
        start += int(np.argmax(risen))
    return start


def _pace(times: Floats, lows: Floats) -> float | None:
    """The points lost in a day, without single large files. None unless the falls have kept coming."""
    falls = -np.diff(np.interp(np.arange(times[-1], times[0], -DAY_HOURS)[::-1], times, lows))
    days = np.flatnonzero(falls > 1e-6)[-_MOST_FALLS - 1 :]
    if len(days) <= _FEWEST_FALLS:
        return None
    waits, sizes = np.diff(days), falls[days[1:]]
    pause = max(_PAUSE_DAYS, _PAUSE_WAITS * float(np.median(waits)))
    if len(falls) - 1 - days[-1] >= pause or waits[-_FEWEST_FALLS:].max() > pause:
        return None
    paces = sizes / waits
    usual = (waits <= pause) & (paces <= _JUMP * np.quantile(paces, 0.5, method="lower"))
    return float(sizes[usual].sum() / waits[usual].sum()) if usual.any() else None
