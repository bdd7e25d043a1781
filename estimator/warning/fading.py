"""Whether a signal's daily C/N0 is fading, against the station's own past and the rest of the fleet.

Three things move it that are no fault of the station. The satellites' power and the season move the whole fleet, and
are taken out. A change of equipment makes a step on a known day, which is closed. Rain and snow pass, so only a loss
that even the best of the last days shows is a loss. What is left must be a drift.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimator.arrays import Floats
from estimator.durations import DAY_HOURS
from estimator.sufficiency import require
from estimator.warning.drift import find_drift
from estimator.warning.series import Limits

LEAST_DAYS, LONGEST_DAYS = 21, 365
_LOSS_DB = 2.0
_WINDOWS = (90, LONGEST_DAYS)  # a quick fade is lost in the long one, and a slow one in the short
_GRADUAL_DAYS, _SUDDEN_DAYS = 5, 21  # for which the loss must last. Snow comes suddenly, and may lie for weeks.
_SUDDEN_DB = 1.0  # from one day to the next
_LEVEL_DAYS = 7  # on each side of a change of equipment


@dataclass(frozen=True, slots=True)
class Fade:
    loss_db: float
    onset: float  # in days
    sudden: bool


def find_fade(
    days: Floats, cn0: Floats, fleet: Floats | None, changes: Sequence[float] = (), already: bool = False
) -> Fade | None:
    """Return the loss that this signal shows, if any. `days` rise, and `fleet` is what all stations did on them.

    `changes` are the first days of new equipment. A loss `already` reported lasts until half of it is made good.
    Without a fleet, a sudden loss may be the satellites', and is passed over.
    """
    level = cn0 if fleet is None else cn0 - fleet
    known = np.isfinite(level)
    days = days[known]
    require(len(days), LEAST_DAYS, "days of observations")
    level, own = _without_steps(days, level[known], changes), _without_steps(days, cn0[known], changes)
    least = _LOSS_DB / 2 if already else _LOSS_DB
    for window in _WINDOWS:
        inside = days > days[-1] - window
        if inside.sum() >= LEAST_DAYS and (fade := _fade(days[inside], level[inside], own[inside], least, already)):
            fell = _usual(own[inside]) - own[-_GRADUAL_DAYS:].max() > least / 2
            # A station that misses a rise of the others has lost nothing.
            if (fell or already) and (fleet is not None or not fade.sudden):
                return fade
    return None


def _fade(days: Floats, level: Floats, own: Floats, least: float, already: bool) -> Fade | None:
    lately = level[-_GRADUAL_DAYS:].max()
    if _usual(level[: len(level) // 2]) - lately < least:
        return None  # most signals end here, before any fit
    drift = find_drift(days * DAY_HOURS, level, Limits(), already=already)
    if drift.onset is None or drift.shift is None or drift.shift > 0:
        return None
    before = level[: max(_LEVEL_DAYS, int(np.searchsorted(days, drift.onset / DAY_HOURS)))]
    usual = float(np.median(before))
    if usual - lately < least:
        return None
    # A small fleet's level leaps when snow melts at another station, and that is no fall of this one.
    falls = np.where(_lasting_falls(own) > _SUDDEN_DB / 2, _lasting_falls(level), 0)
    falls[falls <= _SUDDEN_DB] = 0
    if not already and usual - lately - falls[1 - _SUDDEN_DAYS : 1 - _GRADUAL_DAYS].sum() < least:
        return None
    lost = usual - float(np.median(level[-_GRADUAL_DAYS:]))
    return Fade(lost, drift.onset / DAY_HOURS, float(falls.max()) > lost / 2)


def _lasting_falls(level: Floats) -> Floats:
    """Return for each day how much worse it and every day since have been than the day before."""
    best_since = np.maximum.accumulate(level[::-1])[::-1]
    return np.asarray(-np.diff(best_since, prepend=best_since[0]))


def _usual(level: Floats) -> float:
    """The upper quartile, since weather only ever takes away."""
    return float(np.sort(level)[3 * len(level) // 4])


def _without_steps(days: Floats, level: Floats, changes: Sequence[float]) -> Floats:
    """Move each stretch between changes to meet the one before it. A rise is left where it makes good a loss."""
    level = level.copy()
    edges = sorted({int(each) for each in np.searchsorted(days, changes)} - {0, len(days)})
    for edge, following in zip(edges, [*edges[1:], len(days)], strict=False):
        before = _usual(level[:edge][-_LEVEL_DAYS:])
        step = _usual(level[edge:following][:_LEVEL_DAYS]) - before
        lost = max(0.0, _usual(level[:edge]) - before)
        level[edge:] -= step - min(max(step, 0.0), lost)
    return level
