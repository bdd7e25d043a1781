"""How often, and for how long, a Gaussian value will be beyond its limits: Rice's formula, fitted to telemetry."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, owens_t

from estimator.arrays import Floats
from estimator.durations import YEAR_HOURS
from estimator.sufficiency import require
from estimator.warning.series import Limits, harmonics_in, tidy, usual_step, waves

MIN_READINGS = 48
MAX_HORIZON_HOURS = 10 * YEAR_HOURS
_TRAINING_SHARE = 2 / 3
_TREND_BLOCKS, _TREND_T = 15, 2.5
_MOST_SKEW, _KURTOSIS_RANGE = 0.75, (-1.0, 1.5)
_GRID_HOURS = 0.5
_OUT_OF_REACH = 8  # standard deviations


class Excursions(NamedTuple):
    crossings: float
    hours_outside: float


@dataclass(frozen=True, slots=True)
class Course:
    """Where the mean is going: along `mean` if that is known, or else level, or along a trend that the fit may find."""

    mean: Callable[[Floats], Floats] | None = None
    own_trend: bool = True

    def seen_from(self, sign: int, offset: float) -> "Course":
        """Return it for readings that are multiplied by `sign`, and then lie `offset` above the mean."""
        mean = self.mean
        return self if mean is None else Course(lambda times: sign * mean(times) + offset)


_UNKNOWN = Course()


@dataclass(frozen=True, slots=True)
class Backtest:
    """A fit to the first two thirds of the readings, against the last third."""

    hours: float
    forecast_count: float
    observed_count: int
    forecast_hours_outside: float
    observed_hours_outside: float


@dataclass(frozen=True, slots=True)
class Forecast:
    horizon_hours: float
    count: float
    hours_outside: float
    mean_length_hours: float | None
    count_below: float
    count_above: float
    step_hours: float  # crossings are those seen at this interval
    gaussian: bool
    backtest: Backtest
    warnings: list[str]


def rice(times: Floats, mean: Floats, spread: Floats, speed: Floats | float, limit: float) -> Excursions:
    """Above an upper limit. `speed` is σ_v/σ, which is √2·a for the correlation exp(−a²τ²)."""
    z, dt = (limit - mean) / spread, np.diff(times)
    speed = _between(np.broadcast_to(speed, z.shape))
    u = np.diff(mean) / dt / (speed * _between(spread))
    # φ(z) is averaged exactly over each step, or a quiet value could sweep past its limit between two points.
    beyond, dz = ndtr(-z), np.diff(z)
    still = np.abs(dz) < 1e-6
    density = np.where(still, _density(z[1:]), -np.diff(beyond) / np.where(still, 1, dz))
    rate = speed * density * (_density(u) + u * ndtr(u))
    return Excursions(max(0.0, float(rate @ dt)), float(_between(beyond) @ dt))


def _between(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _density(z: Floats) -> Floats:
    return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


class _Fitter:
    """Fits a level and a daily cycle, with a straight trend only where it stands out from slow noise."""

    def __init__(self, times: Floats, columns: Floats) -> None:
        self._columns, self._normal = columns, columns.T @ columns + 1e-14 * len(times) * np.eye(columns.shape[1])
        self._starts = np.unique(np.searchsorted(times, np.linspace(times[0], times[-1], _TREND_BLOCKS + 1)[:-1]))
        self._counts = np.diff(self._starts, append=len(times))
        self._leverage = len(self._starts) * float(np.var(self._block_means(columns[:, 0])))

    def weights(self, values: Floats, harmonics: int, trend: bool = True) -> Floats:
        weights, moments = np.zeros(len(self._normal)), values @ self._columns
        for first in (0, 1) if trend else (1,):
            used = slice(first, 2 + 2 * harmonics)
            weights[0] = 0
            weights[used] = np.linalg.solve(self._normal[used, used], moments[used])
            if not weights[0] or self._shows(float(weights[0]), values - self._columns @ weights):
                break
        return weights

    def _block_means(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(values, self._starts) / self._counts)

    def _shows(self, trend: float, residuals: Floats) -> bool:
        means = self._block_means(residuals)
        if len(means) < 5:
            return False
        memory = min(0.9, max(0.0, float(means[1:] @ means[:-1] / (means @ means + 1e-300))))
        variance = float(means @ means) / (len(means) - 2) * (1 + memory) / (1 - memory)
        return trend**2 * self._leverage > _TREND_T**2 * variance


class Process:
    """A value's mean and spread over time, and the correlation of neighbouring readings."""

    def __init__(self, times: Floats, values: Floats, course: Course = _UNKNOWN) -> None:
        self.step, self._harmonics = usual_step(times), harmonics_in(times)
        self._start, self._span = times[0], times[-1] - times[0]
        columns = self._columns(times)
        fitter = _Fitter(times, columns)
        self._course: Callable[[Floats], Floats] = course.mean or np.zeros_like
        rest = values - self._course(times)
        self._mean = fitter.weights(rest, self._harmonics, course.own_trend)
        residuals = rest - columns @ self._mean
        if course.mean:
            self._mean[:2] = 0  # the fit adds only its daily cycle
        self._size = fitter.weights(np.abs(residuals), min(2, self._harmonics))
        self._least = max(float(np.abs(residuals).mean()) / 4, 1e-9 * (1 + float(np.abs(values).max())))
        scores = residuals / np.maximum(columns @ self._size, self._least)
        noisy = (scatter := float(scores.std())) > 0.01
        self._scale = scatter if noisy else 1.0
        scores /= self._scale
        self.skew = float(np.mean(scores**2 * scores))
        self.kurtosis = float(np.mean((scores**2) ** 2)) - 3 if noisy else 0.0
        moves = np.diff(scores)[np.diff(times) <= 1.5 * self.step]
        self._correlation = float(np.clip(1 - np.mean(moves**2) / 2, -0.9, 1 - 1e-9))

    @property
    def gaussian(self) -> bool:
        return abs(self.skew) <= _MOST_SKEW and _KURTOSIS_RANGE[0] <= self.kurtosis <= _KURTOSIS_RANGE[1]

    def _columns(self, times: Floats) -> Floats:
        return np.column_stack([(times - self._start) / self._span, np.ones_like(times), waves(times, self._harmonics)])

    def mean_and_spread(self, times: Floats) -> tuple[Floats, Floats]:
        columns = self._columns(times)
        mean = self._course(times) + columns @ self._mean
        return mean, self._scale * np.maximum(columns @ self._size, self._least)

    def above(self, limit: float, start: float, end: float) -> Excursions:
        times = np.linspace(start, end, min(200_000, max(200, math.ceil((end - start) / _GRID_HOURS))) + 1)
        mean, spread = self.mean_and_spread(times)
        if np.all(limit - mean > _OUT_OF_REACH * spread):
            return Excursions(0.0, 0.0)
        # The speed at which Rice's formula gives the exact chance of a crossing between two readings. For close
        # readings it is √2·a; for distant ones that would count crossings that no poll sees.
        z = np.clip((limit - mean) / spread, -6, 6)
        chance = 2 * owens_t(z, math.sqrt((1 - self._correlation) / (1 + self._correlation)))
        return rice(times, mean, spread, 2 * math.pi * np.exp(z * z / 2) * chance / self.step, limit)


def forecast(
    hours: ArrayLike, lows: ArrayLike, highs: ArrayLike, limits: Limits, horizon_hours: float, course: Course = _UNKNOWN
) -> Forecast:
    """Forecast the excursions over the horizon. `lows` meet the lower limit, and `highs` the upper."""
    if limits == Limits():
        raise ValueError("an excursion needs a lower or an upper limit")
    if not 0.001 <= horizon_hours <= MAX_HORIZON_HOURS:
        raise ValueError("the horizon must lie between a few seconds and 10 years")
    ahead = {-1: Excursions(0.0, 0.0), 1: Excursions(0.0, 0.0)}
    fits, tested = [], np.zeros(4)
    half_range = float(np.nanmean(np.subtract(highs, lows))) / 2 if course.mean else 0.0
    for sign, readings, limit in ((-1, lows, limits.lower), (1, highs, limits.upper)):
        if limit is not None:  # a lower limit is an upper one in a mirror
            times, values = tidy(hours, sign * np.asarray(readings, dtype=np.float64))
            require(len(times), MIN_READINGS, "readings")
            fits.append(Process(times, values, course.seen_from(sign, half_range)))
            ahead[sign] = fits[-1].above(sign * limit, times[-1], times[-1] + horizon_hours)
            tested_hours, *figures = _backtest(times, values, sign * limit)
            tested += figures
    count, outside = (below + above for below, above in zip(*ahead.values(), strict=True))
    backtest = Backtest(tested_hours, float(tested[0]), int(tested[1]), float(tested[2]), float(tested[3]))
    return Forecast(
        horizon_hours=horizon_hours,
        count=count,
        hours_outside=min(outside, horizon_hours),
        mean_length_hours=min(outside / count, horizon_hours) if count >= 0.001 else None,
        count_below=ahead[-1].crossings,
        count_above=ahead[1].crossings,
        step_hours=fits[0].step,
        gaussian=all(fit.gaussian for fit in fits),
        backtest=backtest,
        warnings=_warnings(fits, backtest, horizon_hours / (times[-1] - times[0])),
    )


def observed(times: Floats, values: Floats, limit: float) -> Excursions:
    """What really happened above a limit, from the first reading to the last, leaving out the gaps."""
    step = usual_step(times)
    watched, beyond = np.diff(times) <= 1.5 * step, values > limit
    return Excursions(
        float(np.sum(watched & beyond[1:] & ~beyond[:-1])), float(np.diff(times) @ (watched & beyond[1:]))
    )


def _backtest(times: Floats, values: Floats, limit: float) -> tuple[float, ...]:
    cut = int(len(times) * _TRAINING_SHARE)
    later = times[cut - 1 :]
    expected = Process(times[:cut], values[:cut]).above(limit, later[0], later[-1])
    seen = observed(later, values[cut - 1 :], limit)
    gaps = np.diff(later)
    watched = float(gaps[gaps <= 1.5 * usual_step(later)].sum())
    share = watched / float(later[-1] - later[0])
    return watched, share * expected.crossings, seen.crossings, share * expected.hours_outside, seen.hours_outside


def _warnings(fits: list[Process], backtest: Backtest, reach: float) -> list[str]:
    warnings = [
        f"The scatter is far from Gaussian (skewness {abs(fit.skew):.1f}, excess kurtosis {fit.kurtosis:.1f}), "
        "so the forecast may be far out."
        for fit in fits
        if not fit.gaussian
    ][:1]
    fewer, more = sorted((backtest.forecast_count, backtest.observed_count))
    if more > 2 * fewer and more - fewer > 3:
        warnings.append("The back-test missed by more than a factor of two.")
    if reach > 3:
        warnings.append("The horizon is more than three times as long as the record.")
    return warnings
