"""Telemetry as drift and excursions take it: times in hours, with gaps, and a daily cycle."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from estimator.arrays import Floats
from estimator.durations import DAY_HOURS

_HARMONICS = 4
_PHASES = 8640  # the waves are looked up to the nearest ten seconds, since sines would take most of a fit's time


@dataclass(frozen=True, slots=True)
class Limits:
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        if any(limit is not None and not abs(limit) < 1e15 for limit in (self.lower, self.upper)):
            raise ValueError("a limit must be a number between -1e15 and 1e15")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError("the lower limit must be below the upper one")


def tidy(hours: ArrayLike, values: ArrayLike) -> tuple[Floats, Floats]:
    """In order of time, without the missing values, and with the mean where a time is repeated."""
    times, numbers = np.asarray(hours, dtype=np.float64), np.asarray(values, dtype=np.float64)
    present = np.isfinite(times) & np.isfinite(numbers)
    if np.any(np.abs(numbers[present]) >= 1e15):
        raise ValueError("the values must lie between -1e15 and 1e15")
    times, numbers = times[present], numbers[present]
    if np.all(times[1:] > times[:-1]):
        return times, numbers
    moments, which = np.unique(times, return_inverse=True)
    return moments, np.bincount(which, numbers) / np.bincount(which)


def usual_step(times: Floats) -> float:
    return _middle(np.diff(times))


def _middle(values: ArrayLike) -> float:
    """A median that is one of the values."""
    ordered = np.sort(values)
    return float(ordered[(len(ordered) - 1) // 2])


def harmonics_in(times: Floats) -> int:
    """How many harmonics of the day these times can show. It takes two days, and readings round the clock."""
    if times[-1] - times[0] < 2 * DAY_HOURS:
        return 0
    phases = np.sort(times - DAY_HOURS * np.floor(times / DAY_HOURS))
    widest_gap = max(float(np.diff(phases, append=phases[0] + DAY_HOURS).max()), usual_step(times))
    return max(0, min(_HARMONICS, int((DAY_HOURS / widest_gap - 1) / 2)))


def waves(times: Floats, harmonics: int) -> Floats:
    """A sine and a cosine column for each harmonic."""
    return _wave_table(harmonics).take(np.rint(times * (_PHASES / DAY_HOURS)).astype(np.int64) % _PHASES, axis=0)


@cache
def _wave_table(harmonics: int) -> Floats:
    angles = np.outer(np.arange(_PHASES) * (2 * np.pi / _PHASES), np.arange(1, harmonics + 1))
    return np.stack([np.sin(angles), np.cos(angles)], axis=-1).reshape(_PHASES, 2 * harmonics)


def regress(columns: Floats, values: Floats) -> Floats:
    """Least squares, for a few well-scaled columns."""
    normal = columns.T @ columns
    return np.asarray(np.linalg.solve(normal + 1e-14 * len(values) * np.eye(len(normal)), columns.T @ values))


def block_means(times: Floats, values: Floats, width: float) -> tuple[Floats, Floats]:
    """The mean time and value in blocks counted back from the last reading. Thinly covered ones are left out."""
    block = ((times[-1] - times) / width + 1e-9).astype(np.int64)
    counts = np.bincount(block)
    full = counts >= _middle(counts[counts > 0]) / 2
    return (
        (np.bincount(block, times)[full] / counts[full])[::-1],
        (np.bincount(block, values)[full] / counts[full])[::-1],
    )


def fleet_median(values: Floats, quorum: int) -> Floats:
    """What the stations (rows) share at each time (columns); NaN where fewer than `quorum` report.

    Each station is taken from its own level, so that a warm one falling silent does not cool the fleet.
    """
    shared = np.full(values.shape[1], np.nan)
    attended = np.isfinite(values).sum(axis=0) >= quorum
    if attended.any():
        known = values[:, attended]
        known = known[np.isfinite(known).any(axis=1)]
        common = np.zeros(known.shape[1])
        for _ in range(3):
            common = np.nanmedian(known - np.nanmedian(known - common, axis=1, keepdims=True), axis=0)
        shared[attended] = common
    return shared
