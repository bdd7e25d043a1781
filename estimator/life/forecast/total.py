"""The forecast for a whole fleet of several groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from estimator.life.forecast import sentences
from estimator.life.forecast.prediction import Demands, Failures, Forecast, summed
from estimator.life.settings import Settings
from estimator.wording import counted


@dataclass(frozen=True, slots=True, kw_only=True)
class Total:
    summary: str
    units: int
    horizon_hours: float
    failures: Failures
    stock: int  # the groups' stocks together, since one model is no spare for another
    rests_on: Literal["record", "assumption"]  # as most of the running units' groups do


def total_of(groups: Sequence[tuple[Forecast, Demands]], settings: Settings) -> Total:
    """Return the total of the groups' forecasts. Each comes with its demands over the horizon of `settings`."""
    running = [forecast for forecast, _ in groups if forecast.units]
    units, stock = sum(each.units for each in running), sum(each.stock for each in running)
    assumed = [each for each in running if each.rests_on == "assumption"]
    demands = [each for forecast, each in groups if forecast.units]
    failures = (demands[0] if len(demands) == 1 else summed(demands)).failures(settings)
    summary = "No unit is running, so no spares are needed."
    if units:
        summary = (
            f"{sentences.expectation(units, failures.lower, failures.point, failures.upper, settings)} "
            f"Hold {counted(stock, 'spare')} in all{', as each group needs its own' if running[1:] else ''}."
        )
    if assumed and len(running) == 1:
        summary += " This rests on an assumption."
    elif assumed:
        summary += f" For {len(assumed):,} of {counted(len(running), 'group')} this rests on an assumption."
    return Total(
        summary=summary,
        units=units,
        horizon_hours=settings.spares_horizon_hours,
        failures=failures,
        stock=stock,
        rests_on="assumption" if 2 * sum(each.units for each in assumed) > units else "record",
    )
