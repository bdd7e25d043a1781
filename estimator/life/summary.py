"""One group's estimate: every method side by side, with its warnings."""

from collections.abc import Iterable
from dataclasses import dataclass

from estimator.life import methods
from estimator.life.fleet import Fleet, Spell
from estimator.life.forecast.prediction import Forecast, Prediction
from estimator.life.indicators import Bounds, Indicators, indicators
from estimator.life.model_check import ModelCheck, check_fleet
from estimator.life.samples import Moments, moments, quantile_estimate
from estimator.life.settings import Settings
from estimator.life.spares import Spares, spares_for
from estimator.life.target import Target, judge_target


@dataclass(frozen=True, slots=True)
class ConstantRate:
    mttf: Bounds


@dataclass(frozen=True, slots=True)
class Removals:
    """Units that were removed for good with no reason on record. The estimate takes none of them for a failure."""

    unexplained: int
    lower_if_failures: float | None  # the calibrated lower bound if every one was


@dataclass(frozen=True, slots=True, kw_only=True)
class Estimate:
    group: str
    units: int
    hours: float
    failures: int
    unconfirmed: int
    forecast: Forecast | None = None  # `estimate` always gives one
    standard: Indicators
    calibrated: Indicators
    constant_rate: ConstantRate
    lower_over_cv_range: float | None
    interval_hours: tuple[float, float]
    target: Target | None
    removals: Removals | None
    moments: Moments | None
    quantile_mttf: float | None
    model_check: ModelCheck | None
    spares: Spares | None
    settings: Settings
    warnings: list[str]


def estimate(spells: Iterable[Spell], settings: Settings | None = None, *, group: str = "all") -> Estimate:
    """Estimate the life of like units by every method. `forecast` holds the figures to plan on."""
    return estimate_and_predict(spells, settings or Settings(), group)[0]


def estimate_and_predict(spells: Iterable[Spell], settings: Settings, group: str) -> tuple[Estimate, Prediction]:
    """Return the estimate, and the prediction behind its forecast, which can answer further questions."""
    fleet = Fleet.of(spells)
    prediction = Prediction(fleet, settings)
    start = fleet.present_age if settings.interval_from_hours is None else settings.interval_from_hours
    interval = (start, settings.interval_to_hours or start + settings.mission_hours)
    if fleet.failures:
        method, scale = "failure_observed", methods.failure_observed(fleet, settings)
    else:
        method, scale = "zero_failure", methods.zero_failure(fleet, settings)
    standard = indicators(method, scale, (settings.cv, settings.cv_range[1]), interval, settings)
    calibrated = indicators("calibrated", methods.calibrated(fleet, settings), (settings.cv,), interval, settings)
    removals, model_check = _removals(fleet, settings), check_fleet(fleet, settings)
    result = Estimate(
        group=group,
        units=fleet.units,
        hours=fleet.hours,
        failures=fleet.failures,
        unconfirmed=fleet.unconfirmed,
        forecast=prediction.forecast(),
        standard=standard,
        calibrated=calibrated,
        constant_rate=ConstantRate(methods.constant_rate(fleet, settings)),
        lower_over_cv_range=methods.lowest_over_cv_range(fleet, settings),
        interval_hours=interval,
        target=judge_target(fleet, calibrated.mttf, settings),
        removals=removals,
        moments=moments(fleet, settings),
        quantile_mttf=quantile_estimate(fleet, settings),
        model_check=model_check,
        spares=spares_for(fleet, calibrated.mttf, settings, removals.lower_if_failures if removals else None),
        settings=settings,
        warnings=_doubts(removals, model_check, settings) + _warnings(fleet, standard.mttf, calibrated.mttf),
    )
    return result, prediction


def _removals(fleet: Fleet, settings: Settings) -> Removals | None:
    unexplained = int(fleet.count[fleet.unexplained].sum())
    if not unexplained:
        return None
    most = methods.plausible_failures(fleet.failures + unexplained, settings)[1]
    return Removals(unexplained, methods.mttf_at(fleet, most, settings.cv, settings))


def _doubts(removals: Removals | None, model_check: ModelCheck | None, settings: Settings) -> list[str]:
    """Return the warnings about what could make the calibrated bound wrong."""
    doubts = []
    if removals and removals.lower_if_failures:
        doubts.append(
            f"Units removed for good with no reason on record: {removals.unexplained:,}. They are counted as not "
            "having failed (censored). If every one of those removals was a failure, the lower bound is "
            f"{removals.lower_if_failures:,.0f} h. Add the reasons to settle it."
        )
    if model_check and (model_check.rejects_distribution or model_check.rejects_cv or model_check.no_finite_mean):
        doubts.append(model_check.summary)
    if settings.as_printed:
        doubts.append(
            "As printed: the zero-failure figures repeat the three departures of the source's worked example "
            "from its own formulas. Use them only to compare with that text."
        )
    return doubts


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
            f"({calibrated.point:,.0f} h). The standard method flatters a young fleet: plan on the forecast."
        )
    if fleet.unconfirmed:
        warnings.append(
            f"Unconfirmed failures: {fleet.unconfirmed} of {fleet.failures}. "
            "They count until they are reviewed with `refwatch outages`."
        )
    return warnings
