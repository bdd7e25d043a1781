"""What each method would advise for a fleet, so that a back-test can set it beside what then happened."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from estimator.life import methods
from estimator.life.fleet import Fleet, Spell
from estimator.life.forecast.counts import quantile
from estimator.life.forecast.prediction import Prediction
from estimator.life.settings import Settings
from estimator.life.spares import demand

METHODS = ("forecast", "calibrated", "standard", "constant_rate")


@dataclass(frozen=True, slots=True)
class Advice:
    expected: float | None  # failures, at the point estimate
    stock: int  # for the older methods, at their lower bound on the mean life
    stock_while_watched: int  # the same for the share of the horizon over which the failures could be counted


def advise(spells: Iterable[Spell], settings: Settings, watched: float) -> dict[str, Advice]:
    """Return each method's advice for the running units. A method that gives no figures is left out."""
    fleet, chance = Fleet.of(spells), settings.spares_probability
    horizons = settings.spares_horizon_hours, watched * settings.spares_horizon_hours
    whole, part = map(Prediction(fleet, settings).demands, horizons)
    advice = {"forecast": Advice(whole.failures(settings).point, whole.stock(chance), part.stock(chance))}
    standard = methods.failure_observed if fleet.failures else methods.zero_failure
    for name, scale in (("calibrated", methods.calibrated(fleet, settings)), ("standard", standard(fleet, settings))):
        if scale.lower:
            mean = settings.law.mean(settings.cv)
            expected = demand(fleet, scale.point * mean, settings).expected_failures if scale.point else None
            over = (replace(settings, spares_horizon_hours=horizon) for horizon in horizons)
            advice[name] = Advice(expected, *(demand(fleet, scale.lower * mean, each).stock for each in over))
    life = methods.constant_rate(fleet, settings)
    if life.lower:
        expected = fleet.running_units * horizons[0] / life.point if life.point else None
        means = (np.array([fleet.running_units * horizon / life.lower]) for horizon in horizons)
        advice["constant_rate"] = Advice(expected, *(quantile(mean, chance) for mean in means))
    return advice
