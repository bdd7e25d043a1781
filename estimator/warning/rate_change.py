"""A jump in the failure rate. Gaps between failures are exponential, at rate λ up to failure k and cλ after it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import fdtri, gammaincinv

from estimator.arrays import Floats
from estimator.sufficiency import TooLittleData, require

MIN_BEFORE, MIN_AFTER = 3, 2
CONFIDENCE = 0.9
_ALARM, _ALARM_FAILURES = 5.5, 40
_TRIALS = 1999
_DRAWS_AT_ONCE = 500_000
_RATIO_DROP = 2.0  # in log-likelihood; above χ²'s 1.35, because k is searched for too
_K_DROP = -math.log(1 - math.sqrt(CONFIDENCE))


@dataclass(frozen=True, slots=True)
class Known:
    """Whichever of λ, c and k need not be estimated."""

    rate: float | None = None
    ratio: float | None = None
    k: int | None = None


@dataclass(frozen=True, slots=True)
class RateChange:
    failures: int
    k: int  # the last failure at the old rate
    k_range: tuple[int, int]
    onset_hours: float
    rate_before: float
    rate_after: float
    ratio: float
    ratio_unbiased: float
    ratio_lower: float
    ratio_upper: float
    statistic: float  # the log of the likelihood ratio against a steady rate
    p_value: float


NOTHING = Known()


def alarm_level(failures: int) -> float:
    """Return the statistic at which to alert. It rises for a long record, which is looked at more often."""
    return _ALARM + math.log(max(1.0, failures / _ALARM_FAILURES))


def rise_statistic(gaps: Floats) -> Floats:
    """The evidence of a rise in each row of gaps."""
    return np.asarray(_Splits(gaps, NOTHING).evidence(rise_only=True).max(axis=-1))


def find_change(
    gaps: ArrayLike, known: Known = NOTHING, *, rise_only: bool = False, open_hours: float = 0.0, seed: int = 0
) -> RateChange:
    """Return the likeliest jump in the rate of these gaps. `open_hours` have passed since the last failure."""
    hours = _usable(gaps, known)
    hours[-1] += open_hours
    splits = _Splits(hours, known)
    evidence = splits.evidence(rise_only)
    best = int(np.argmax(evidence if evidence.max() > 0 else splits.evidence(rise_only=False)))
    k, rate, ratio = int(splits.k[best]), float(splits.rate[best]), float(splits.ratio[best])
    after = len(hours) - k
    plausible = splits.k[evidence >= evidence[best] - _K_DROP]
    lower, upper = (ratio, ratio) if known.ratio else _ratio_interval(splits, best, known)
    return RateChange(
        failures=len(hours),
        k=k,
        k_range=(int(plausible[0]), int(plausible[-1])),
        onset_hours=float(splits.before[best]),
        rate_before=rate,
        rate_after=rate * ratio,
        ratio=ratio,
        ratio_unbiased=ratio if known.ratio else ratio * (after - 1) / after,
        ratio_lower=lower,
        ratio_upper=upper,
        statistic=float(evidence[best]),
        p_value=_p_value(float(evidence[best]), len(hours), known, rise_only, seed),
    )


def _usable(gaps: ArrayLike, known: Known) -> Floats:
    hours = np.array(gaps, dtype=np.float64)
    if not np.all((hours >= 0) & (hours < 1e15)):
        raise ValueError("the hours between failures must lie between 0 and 1e15")
    for name, value in (("rate", known.rate), ("ratio", known.ratio)):
        if value is not None and not 1e-15 < value < 1e15:
            raise ValueError(f"the {name} must be a positive number")
    require(len(hours), MIN_BEFORE + MIN_AFTER, "failures")
    if known.k is not None and not 1 <= known.k <= len(hours) - MIN_AFTER:
        raise ValueError(f"k must lie between 1 and {len(hours) - MIN_AFTER}, to leave {MIN_AFTER} failures after it")
    apart = hours[hours > 1e-9]
    if not len(apart):
        raise TooLittleData("This needs operating hours between the failures, and has none.")
    # Failures logged at the same moment were less than the record's resolution apart, not an infinite rate.
    return np.maximum(hours, float(apart.min()) / 2)


class _Splits:
    """The best fit at every k, along the last axis."""

    def __init__(self, gaps: Floats, known: Known) -> None:
        self.n = n = gaps.shape[-1]
        self.k: NDArray[np.int64] = np.array([known.k]) if known.k else np.arange(MIN_BEFORE, n - MIN_AFTER + 1)
        self.before = np.cumsum(gaps, axis=-1)[..., self.k - 1]
        self.after = np.cumsum(gaps[..., ::-1], axis=-1)[..., n - self.k - 1]
        self._known_rate = known.rate
        if known.ratio:
            self.ratio = np.full_like(self.before, known.ratio)
        else:
            self.ratio = (n - self.k) / self.after / (known.rate or self.k / self.before)
        self.rate = self._rate(self.ratio)

    def _rate(self, ratio: Floats | float) -> Floats:
        exposure = self.before + ratio * self.after
        return np.full_like(exposure, self._known_rate) if self._known_rate else self.n / exposure

    def log_likelihood(self, ratio: Floats | float) -> Floats:
        rate = self._rate(ratio)
        failures = self.n * np.log(rate) + (self.n - self.k) * np.log(ratio)
        return np.asarray(failures - rate * (self.before + ratio * self.after))

    def evidence(self, rise_only: bool) -> Floats:
        gain = self.log_likelihood(self.ratio) - self.log_likelihood(1.0)
        return np.where(self.ratio > 1, gain, 0.0) if rise_only else gain


def _ratio_interval(splits: _Splits, best: int, known: Known) -> tuple[float, float]:
    """Exact at a given k. Where k was searched for, it takes in what the other k's make likely."""
    k, ratio = int(splits.k[best]), float(splits.ratio[best])
    after, tails = splits.n - k, np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2
    ends = list(ratio * (gammaincinv(after, tails) / after if known.rate else fdtri(2 * after, 2 * k, tails)))
    if known.k is None:
        floor = splits.log_likelihood(ratio)[best] - _RATIO_DROP
        ends += [c for c in ratio * np.geomspace(0.01, 100, 301) if splits.log_likelihood(c).max() >= floor]
    return float(min(ends)), float(max(ends))


def _p_value(statistic: float, failures: int, known: Known, rise_only: bool, seed: int) -> float:
    """The share of simulated steady fleets that show as much."""
    rng = np.random.default_rng(seed)
    rows, as_strong = max(1, _DRAWS_AT_ONCE // failures), 0
    for done in range(0, _TRIALS, rows):
        steady = rng.exponential(1 / (known.rate or 1), (min(rows, _TRIALS - done), failures))
        as_strong += int(np.sum(_Splits(steady, known).evidence(rise_only).max(axis=-1) >= statistic))
    return (1 + as_strong) / (1 + _TRIALS)


def operating_hours(starts: ArrayLike, ends: ArrayLike, moments: ArrayLike, shares: ArrayLike = 1.0) -> Floats:
    """The time that a fleet had worked by each moment, given its stretches and the share of each that was service."""

    def since(edges: ArrayLike) -> Floats:
        times, weights = np.broadcast_arrays(np.asarray(edges, dtype=np.float64), np.asarray(shares))
        order = np.argsort(times)
        passed = np.searchsorted(times[order], np.asarray(moments))
        count, total = (np.append(0, np.cumsum(each[order]))[passed] for each in (weights, weights * times))
        return np.asarray(count * np.asarray(moments) - total)

    return since(starts) - since(ends)
