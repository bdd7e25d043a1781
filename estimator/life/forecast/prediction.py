"""A group's forecast: the failures to expect, the spares to hold, and the life that its record supports."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from estimator.arrays import Floats
from estimator.durations import DAY_HOURS
from estimator.life.fleet import Fleet
from estimator.life.forecast import bounds, counts, posterior, sentences
from estimator.life.forecast.hazards import Hazards
from estimator.life.settings import Settings

# Any share of the unexplained removals may have been failures. These are Simpson's points for an even prior on it.
_REMOVAL_SHARES = {0.0: 1 / 6, 0.5: 4 / 6, 1.0: 1 / 6}
# The record outweighs the prior once it holds this many failures, or the hours in which the prior expects them.
_TELLING_FAILURES = 3
_RISK_AGES = 200


@dataclass(frozen=True, slots=True)
class Failures:
    lower: int
    point: int  # the median
    upper: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Forecast:
    summary: str
    units: int  # that are running
    horizon_hours: float
    probability: float  # that the stock suffices
    failures: Failures
    stock: int
    mttf_lower: float | None
    reliability_lower: float | None  # at mission_hours
    rests_on: Literal["record", "assumption"]


@dataclass(frozen=True, slots=True)
class Demands:
    """The demand over one horizon, under three readings of the record."""

    least: Floats  # only the confirmed failures count
    recorded: Floats
    most: Floats  # some of the unexplained removals count too

    def failures(self, settings: Settings) -> Failures:
        point = counts.quantile(self.recorded, 0.5)
        lower = min(counts.quantile(demand, settings.alpha) for demand in (self.least, self.recorded))
        return Failures(lower, point, self.stock(1 - settings.alpha))

    def stock(self, probability: float) -> int:
        # An early failure can make wear-out look less near, so more failures need not mean more demand.
        demands = {id(demand): demand for demand in (self.least, self.recorded, self.most)}
        return max(counts.quantile(demand, probability) for demand in demands.values())


def summed(groups: Sequence[Demands]) -> Demands:
    """Return the demand of independent groups together."""
    total = np.zeros((3, counts.DRAWS))
    for seed, group in enumerate(groups):
        order = np.random.default_rng([2, seed]).permutation(counts.DRAWS)
        total += np.array([group.least, group.recorded, group.most])[:, order]
    return Demands(*total)


def _dead_on_arrival(fleet: Fleet) -> NDArray[np.bool_]:
    """Mark the failures at age 0, and those on the first day unless they are the rule. They tell of no rate."""
    early = fleet.failed & (fleet.exit <= DAY_HOURS)
    new = float(fleet.count @ (fleet.entry <= DAY_HOURS))
    is_rule = fleet.count @ early >= max(_TELLING_FAILURES, new / 2)
    return np.asarray(early & (fleet.exit == 0) if is_rule else early)


class Prediction:
    """What one group's spells say of its future."""

    def __init__(self, fleet: Fleet, settings: Settings) -> None:
        self._fleet, self._settings = fleet, settings
        self._rate = 1 / settings.datasheet_mtbf_hours if settings.datasheet_mtbf_hours else posterior.ASSUMED_RATE
        recorded, removed = fleet.count * fleet.failed, fleet.count * fleet.unexplained
        self._hazards = hazards = Hazards.around(fleet, (recorded + removed).sum(), settings.cv_range[0], self._rate)
        prior = posterior.log_prior(hazards, settings.cv, self._rate)
        shares = _REMOVAL_SHARES if removed.any() else {0.0: 1.0}
        self._failures = [recorded + share * removed for share in shares]
        self._heights = [posterior.log_likelihood(hazards, fleet, failures) for failures in self._failures]
        later, heights = ~_dead_on_arrival(fleet), self._heights
        if not later.all():
            heights = [posterior.log_likelihood(hazards, fleet, failures * later) for failures in self._failures]
        self._failed_later = float(recorded @ later)
        new = float(fleet.count @ (fleet.entry <= DAY_HOURS))
        self._spares_each = (new + 1) / (new + 1 - float(fleet.count @ ~later))  # until one works
        weights = [posterior.weights_of(prior + height) for height in heights]
        self._least = self._recorded = self._most = weights[0]
        if removed.any():
            self._most = np.tensordot(list(shares.values()), weights, 1)
        if fleet.unconfirmed:
            confirmed = posterior.log_likelihood(hazards, fleet, recorded * fleet.confirmed * later)
            self._least = posterior.weights_of(prior + confirmed)

    def demands(self, horizon: float) -> Demands:
        if not self._fleet.running_units:
            return summed([])
        expected = counts.expected_failures(self._hazards, self._fleet, horizon)
        blows = counts.blows(self._fleet.running_units, horizon)
        recorded = counts.over_the_years(expected, self._recorded) + blows
        least, most = (
            recorded if weights is self._recorded else counts.over_the_years(expected, weights) + blows
            for weights in (self._least, self._most)
        )
        if self._spares_each == 1:
            return Demands(least, recorded, most)
        return Demands(*(self._spares_each * demand for demand in (least, recorded, most)))

    def risks(self, ages: Floats) -> Floats:
        """Return the chance that a running unit of each age fails within the horizon."""
        horizon, nodes = self._settings.spares_horizon_hours, np.unique(ages)
        if len(nodes) > _RISK_AGES:
            nodes = nodes[-1] * np.linspace(0, 1, _RISK_AGES) ** 2
        wear, background = self._hazards.survival(nodes, nodes + horizon)
        survival = (wear * (self._recorded @ background)).sum(axis=0)
        survival *= np.exp(-counts.blow_rate(self._fleet.running_units) * horizon)
        return np.asarray(np.interp(ages, nodes, np.clip(1 - survival, 0, 1)))

    def forecast(self) -> Forecast:
        fleet, settings = self._fleet, self._settings
        demands = self.demands(settings.spares_horizon_hours)
        failures, stock = demands.failures(settings), demands.stock(settings.spares_probability)
        mttf, reliability = self._bounds()
        assumed = not self._is_outweighed(mttf)
        summary = [
            sentences.demand(fleet.running_units, failures.lower, failures.point, failures.upper, stock, settings),
            sentences.life(mttf, reliability, settings),
            sentences.assumption(self._rate, settings) if assumed and fleet.running_units else "",
            sentences.doubts(fleet, stock, counts.quantile(demands.least, settings.spares_probability)),
        ]
        return Forecast(
            summary=" ".join(filter(None, summary)),
            units=fleet.running_units,
            horizon_hours=settings.spares_horizon_hours,
            probability=settings.spares_probability,
            failures=failures,
            stock=stock,
            mttf_lower=mttf,
            reliability_lower=reliability,
            rests_on="assumption" if assumed else "record",
        )

    def _bounds(self) -> tuple[float | None, float | None]:
        """Return the bounds on the mean life and the reliability that hold whatever the unexplained removals were."""
        hazards, fleet, settings = self._hazards, self._fleet, self._settings
        if fleet.hours <= 0:
            return None, None
        readings = list(zip(self._heights, self._failures, strict=True))[::2]  # none of them, and all
        shares = [bounds.reliability(hazards, height, fleet, failures, settings) for height, failures in readings]
        reliability = min((share for share in shares if share is not None), default=None)
        return min(bounds.mean_life(hazards, height, settings) for height, _ in readings), reliability

    def _is_outweighed(self, mttf_lower: float | None) -> bool:
        """Whether the record has the failures or the hours to overrule the prior, and ages near the horizon."""
        fleet = self._fleet
        if mttf_lower is None or max(self._failed_later, fleet.hours * posterior.ASSUMED_RATE) < _TELLING_FAILURES:
            return False
        return bool(2 * fleet.exit.max() >= min(self._settings.spares_horizon_hours, mttf_lower))
