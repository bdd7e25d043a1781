"""One group's estimate: every method side by side, with its warnings."""

from collections.abc import Iterable
from dataclasses import dataclass

from estimator import methods
from estimator.fleet import Fleet, Spell
from estimator.indicators import Bounds, Indicators, indicators
from estimator.settings import Settings
from estimator.target import Target, judge_target


@dataclass(frozen=True, slots=True)
class ConstantRate:
    mttf: Bounds


@dataclass(frozen=True, slots=True, kw_only=True)
class Estimate:
    group: str
    units: int
    hours: float
    failures: int
    unconfirmed: int
    standard: Indicators
    calibrated: Indicators
    constant_rate: ConstantRate
    lower_over_cv_range: float | None
    interval_hours: tuple[float, float]
    target: Target | None
    settings: Settings
    warnings: list[str]


def estimate(spells: Iterable[Spell], settings: Settings | None = None, *, group: str = "all") -> Estimate:
    """Estimate the mean life of like units. `calibrated.mttf.lower` is the figure to act on."""
    settings = settings or Settings()
    fleet = Fleet.of(spells)
    start = fleet.present_age if settings.interval_from_hours is None else settings.interval_from_hours
    interval = (start, settings.interval_to_hours or start + settings.mission_hours)
    if fleet.failures:
        method, standard = "failure_observed", methods.failure_observed(fleet, settings)
    else:
        method, standard = "zero_failure", methods.zero_failure(fleet, settings)
    calibrated = methods.calibrated(fleet, settings)
    return Estimate(
        group=group,
        units=fleet.units,
        hours=fleet.hours,
        failures=fleet.failures,
        unconfirmed=fleet.unconfirmed,
        standard=indicators(method, standard, (settings.cv, settings.cv_range[1]), interval, settings),
        calibrated=indicators("calibrated", calibrated, (settings.cv,), interval, settings),
        constant_rate=ConstantRate(methods.constant_rate(fleet, settings)),
        lower_over_cv_range=methods.lowest_over_cv_range(fleet, settings),
        interval_hours=interval,
        target=judge_target(fleet, calibrated, settings),
        settings=settings,
        warnings=_warnings(fleet, standard, calibrated),
    )


def _warnings(fleet: Fleet, standard: Bounds, calibrated: Bounds) -> list[str]:
    warnings = []
    if fleet.hours <= 0:
        warnings.append("No service hours are on record yet, so there is nothing to estimate from.")
    elif not fleet.failures and fleet.units < methods.ZERO_FAILURE_MIN_UNITS:
        warnings.append(
            f"The zero-failure method needs at least {methods.ZERO_FAILURE_MIN_UNITS} units "
            f"and this group has {fleet.units}, so it gives no figures."
        )
    elif not fleet.failures:
        warnings.append(
            "With no failure, the data support a lower bound only. The standard method's point and "
            "upper values follow from the assumed ν, not from anything observed."
        )
    if standard.lower and calibrated.point and standard.lower > calibrated.point:
        warnings.append(
            f"The standard lower bound ({standard.lower:,.0f} h) exceeds the calibrated point estimate "
            f"({calibrated.point:,.0f} h). The standard method flatters a young fleet: use the calibrated bound."
        )
    if fleet.unconfirmed:
        warnings.append(
            f"Unconfirmed failures: {fleet.unconfirmed} of {fleet.failures}. "
            "They count until they are reviewed with `refwatch outages`."
        )
    return warnings
