"""The failure flow: survival is P(t) = exp(−∫ω), with ω a polynomial whose length is chosen from the data.

The fits work on age as a share of the last inspection's, and on many survival curves (rows) at once.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estimator.arrays import Floats
from estimator.life.fleet import Spell
from estimator.sufficiency import TooLittleData, require

MAX_TERMS, MAX_SPELLS = 4, 2_000_000
MIN_FAILURES, MIN_INSPECTIONS, MIN_AT_RISK = 6, 4, 5
CONFIDENCE = 0.9
_TAILS = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
_LEAST_MARGIN = 0.001  # a run's two medians lie a little off any bent curve, however large the batch
_RESAMPLES = 400
_FLEET_INSPECTIONS = 40
_FORECAST_POINTS = 10


@dataclass(frozen=True, slots=True)
class Inspections:
    hours: Floats  # counted from `from_hours`
    failed: Floats  # since the inspection before
    at_risk: Floats
    running_hours: Floats  # the ages of the items that still work
    running: Floats  # how many there are of each age
    from_hours: float = 0.0

    @property
    def survival(self) -> Floats:
        return np.cumprod(1 - self.failed / self.at_risk, dtype=np.float64)


@dataclass(frozen=True, slots=True)
class Survival:
    hours: float
    lower: float
    point: float
    upper: float


@dataclass(frozen=True, slots=True)
class Flow:
    terms: int
    coefficients: list[float]  # ω(t) = Σ cⱼ·tʲ per hour, with t in hours since `from_hours`
    from_hours: float
    to_hours: float
    failures: int
    scores: list[float]
    rate_first: float
    rate_last: float
    horizon_hours: float
    forecast: list[Survival]
    running: int
    expected_failures: float  # among the running items, within the horizon
    failures_lower: int
    failures_upper: int
    warnings: list[str]

    def survival(self, hours: Floats) -> Floats:
        flow = np.polynomial.Polynomial(self.coefficients)
        return np.asarray(np.exp(-flow.integ()(hours - self.from_hours)))


def in_store(hours: ArrayLike, failed: ArrayLike, units: int) -> Inspections:
    """A batch that is inspected from time to time, and whose failed items are not replaced."""
    ages, which = np.unique(np.asarray(hours, dtype=np.float64), return_inverse=True)
    found = np.bincount(which, np.asarray(failed, dtype=np.float64)).astype(np.float64)
    if np.any(np.asarray(failed) < 0) or not np.all((ages == 0) | ((ages > 1e-6) & (ages < 1e9))):
        raise ValueError("failures cannot be negative, and hours must lie between 0 and 1e9")
    if found.sum() > units:
        raise ValueError(
            f"{found.sum():,.0f} failures are more than the {units:,} units; "
            "`failed` counts only those since the inspection before"
        )
    left = units - np.cumsum(found)
    # Items dead on arrival say nothing of the flow, and a curve that has reached zero has no logarithm.
    usable = (ages > 0) & (left > 0)
    return Inspections(ages[usable], found[usable], (left + found)[usable], ages[-1:], left[-1:])


def in_service(spells: Sequence[Spell]) -> Inspections:
    """A live fleet's Kaplan–Meier curve, over the longest range of ages at which enough units were watched."""
    counts = [spell.count for spell in spells]
    if sum(counts) > MAX_SPELLS:
        raise ValueError(f"a fleet may have at most {MAX_SPELLS:,} spells")
    entries = np.sort(np.repeat([spell.entry_hours for spell in spells], counts))
    ages = np.repeat([spell.hours for spell in spells], counts)
    broke = np.repeat([spell.failed for spell in spells], counts).astype(bool)
    running = np.repeat([not (spell.failed or spell.retired) for spell in spells], counts).astype(bool)
    require(broke.sum(), MIN_FAILURES, "failures")
    exits = np.sort(ages)

    def watched(age: Floats) -> Floats:
        return (np.searchsorted(entries, age) - np.searchsorted(exits, age)).astype(np.float64)

    edges = np.unique(np.concatenate([entries, exits]))
    turns = np.flatnonzero(np.diff(watched(edges[1:]) >= MIN_AT_RISK, prepend=False, append=False))
    if not len(turns):
        raise TooLittleData(f"This needs at least {MIN_AT_RISK} units that were watched at the same age.")
    first, last = max(edges[turns].reshape(-1, 2), key=lambda pair: pair[1] - pair[0])
    moments, deaths = np.unique(ages[broke & (ages > first) & (ages <= last)], return_counts=True)
    grid = np.linspace(first, last, _FLEET_INSPECTIONS + 1)[1:]
    cell = np.searchsorted(grid, moments)
    failed = np.bincount(cell, deaths, len(grid)).astype(np.float64)
    lost = -np.expm1(np.bincount(cell, np.log(np.maximum(1 - deaths / watched(moments), 1e-12)), len(grid)))
    at_risk = np.where(failed > 0, failed / np.maximum(lost, 1e-300), watched(grid))
    usable = np.cumprod(1 - lost) > 1e-9
    width = (last - first) / 500  # units of about one age are forecast together
    now, alike = np.unique(np.round(np.maximum(ages[running] - first, 0) / width) * width, return_counts=True)
    return Inspections(grid[usable] - first, failed[usable], at_risk[usable], now, alike.astype(float), float(first))


def fit_flow(data: Inspections, horizon_hours: float | None = None, seed: int = 0) -> Flow:
    """Fit ω(t) and forecast survival over the horizon, by default a quarter of the ages seen."""
    require(len(data.hours), MIN_INSPECTIONS, "inspections at which some items still worked")
    require(data.failed.sum(), MIN_FAILURES, "failures at ages with enough items left to compare")
    span = float(data.hours[-1])
    horizon = span / 4 if horizon_hours is None else horizon_hours
    if not 0 < horizon <= 10 * span:
        raise ValueError(f"the horizon must be positive, and at most ten times the {span:,.0f} h of the record")
    ages, curve = data.hours / span, data.survival
    scores = [_score(ages, curve, terms) for terms in range(1, min(MAX_TERMS, len(ages) // 2 - 1) + 1)]
    terms = _choose(ages, curve, scores, max(_LEAST_MARGIN, 0.5 / math.sqrt(_effective_units(data))))
    weights = _fit(ages, curve, terms)
    if not weights.any():
        raise TooLittleData("This needs failures in the first half of the inspections too, and has none there.")

    rng = np.random.default_rng(seed)
    at_risk = np.maximum(np.round(data.at_risk), 1).astype(np.int64)
    redrawn = rng.binomial(at_risk, data.failed / data.at_risk, (_RESAMPLES, len(ages)))
    curves = np.maximum(np.cumprod(1 - redrawn / at_risk, axis=1), curve[-1] / 100)
    grid = np.linspace(0, max(1.0, data.running_hours.max(initial=0) / span) + horizon / span, 400)
    hazard = _hazard(weights, grid)
    # The choice of terms leans to few, so the band also covers the model with one more.
    lengths = range(terms, min(terms + 1, len(scores)) + 1)
    rivals = [_hazard(_fit(ages, curves, length), grid) for length in lengths]

    ahead = 1 + np.linspace(0, horizon / span, _FORECAST_POINTS + 1)[1:]
    point = np.exp(-np.interp(ahead, grid, hazard))
    bands = np.array([np.quantile(np.exp(-_at(ahead, grid, rival)), _TAILS, axis=0) for rival in rivals])
    misfit = _misfit(ages, curve - np.exp(-np.interp(ages, grid, hazard)), terms, ahead)
    lower = np.clip(point - np.hypot(point - bands[:, 0].min(axis=0), misfit), 0, 1)
    upper = np.minimum.accumulate(np.clip(point + np.hypot(bands[:, 1].max(axis=0) - point, misfit), 0, 1))

    running, now = int(data.running.sum()), data.running_hours / span

    def share_failing(hazards: Floats) -> Floats:
        chances = -np.expm1(_at(now, grid, hazards) - _at(now + horizon / span, grid, hazards))
        return np.clip(chances @ data.running / max(running, 1), 0, 1)

    counts = np.array([np.quantile(rng.binomial(running, share_failing(rival)), _TAILS) for rival in rivals])
    coefficients = weights * np.arange(1, terms + 1) / span ** np.arange(1, terms + 1)
    far = grid[-1] > 1.51
    return Flow(
        terms=terms,
        coefficients=coefficients.tolist(),
        from_hours=data.from_hours,
        to_hours=data.from_hours + span,
        failures=round(data.failed.sum()),
        scores=scores,
        rate_first=float(coefficients[0]),
        rate_last=float(np.polynomial.polynomial.polyval(span, coefficients)),
        horizon_hours=horizon,
        forecast=[
            Survival(*map(float, row)) for row in zip(data.from_hours + ahead * span, lower, point, upper, strict=True)
        ],
        running=running,
        expected_failures=running * float(share_failing(hazard[None])[0]),
        failures_lower=math.floor(counts.min()),
        failures_upper=math.ceil(counts.max()),
        warnings=["The forecast reaches far beyond the ages seen, where a polynomial is a poor guide."] if far else [],
    )


def _effective_units(data: Inspections) -> float:
    """The size of the uncensored batch whose curve would end as precisely, by Greenwood's formula."""
    end = data.survival[-1]
    return float((1 - end) / end / np.sum(data.failed / (data.at_risk * (data.at_risk - data.failed))))


def _powers(ages: Floats, terms: int) -> Floats:
    return ages[:, None] ** np.arange(1, terms + 1)


def _references(ages: Floats, values: Floats, runs: int) -> tuple[Floats, Floats]:
    return (
        np.array([np.median(run) for run in np.array_split(ages, runs)]),
        np.stack([np.median(run, axis=-1) for run in np.array_split(values, runs, axis=-1)], axis=-1),
    )


def _through(ages: Floats, survival: Floats) -> Floats:
    """The weights of t, t², … in ∫ω for the curve through these points."""
    return np.asarray(-np.log(survival) @ np.linalg.pinv(_powers(ages, len(ages))).T)


def _fit(ages: Floats, curves: Floats, terms: int) -> Floats:
    return _through(*_references(ages, curves, terms))


def _score(ages: Floats, curve: Floats, terms: int) -> float:
    """How far the models that each leave out one run disagree, at the borders between the runs."""
    at, survival = _references(ages, curve, terms + 1)
    models = np.array([_through(np.delete(at, run), np.delete(survival, run)) for run in range(terms + 1)])
    runs = np.array_split(ages, terms + 1)
    borders = _powers(np.array([(runs[i][-1] + runs[i + 1][0]) / 2 for i in range(terms)]), terms)
    left, right = (np.exp(-np.maximum((side * borders).sum(axis=1), -50)) for side in (models[:-1], models[1:]))
    return float(np.abs(left - right).mean())


def _choose(ages: Floats, curve: Floats, scores: list[float], margin: float) -> int:
    """The shortest model that scores near the best, among those whose ω is nowhere negative."""

    def possible(terms: int) -> bool:
        return bool(np.diff(_powers(np.linspace(0, 1, 201), terms) @ _fit(ages, curve, terms)).min() >= -1e-12)

    allowed = {terms: score for terms, score in enumerate(scores, 1) if possible(terms)}
    return min(terms for terms, score in allowed.items() if score <= min(allowed.values()) + margin)


def _hazard(weights: Floats, grid: Floats) -> Floats:
    """∫ω, with ω held at zero wherever the polynomial dips below it."""
    steps = np.diff(weights @ _powers(grid, weights.shape[-1]).T, axis=-1, prepend=0)
    return np.cumsum(np.maximum(steps, 0), axis=-1)


def _at(ages: Floats, grid: Floats, hazards: Floats) -> Floats:
    return np.array([np.interp(ages, grid, hazard) for hazard in hazards])


def _misfit(ages: Floats, errors: Floats, terms: int, ahead: Floats) -> Floats:
    """The model's own error ahead: its size as a power series, times the usual ratio of the errors to that."""
    series = np.polynomial.Polynomial(
        np.polynomial.polynomial.polyfit(*_references(ages, abs(errors), terms), terms - 1)
    )
    least = max(float(np.abs(errors).mean()) / 2, 1e-12)
    ratio = np.quantile(np.abs(errors) / np.maximum(series(ages), least), CONFIDENCE)
    return np.asarray(ratio * np.maximum(series(ahead), least))
