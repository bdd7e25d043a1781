"""Whether the failures bear out the assumed distribution and its ν."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from estimator.life.fleet import Fleet, Spell
from estimator.life.likelihood import Fit, Likelihood
from estimator.life.samples import MIN_FAILURES_TO_FIT
from estimator.life.settings import Settings

MODEL_NAMES = {"dn": "DN", "dm": "DM", "weibull": "Weibull", "lognormal": "lognormal", "exponential": "exponential"}
_MATERIAL_CV = 0.05  # enough failures would reject any ν, over a difference that changes no decision
_REJECTING_AIC = 6  # the better model is then 20 times as likely


@dataclass(frozen=True, slots=True, kw_only=True)
class ModelCheck:
    summary: str
    fits: list[Fit]  # the best first, by AIC
    rejects_distribution: bool
    rejects_cv: bool
    no_finite_mean: bool


def fit(spells: Iterable[Spell], model: str = "dn", *, confidence: float | None = 0.9) -> Fit:
    """Fit dn, dm, weibull, lognormal or exponential. DN and DM get profile bounds, unless `confidence` is None."""
    if model not in MODEL_NAMES:
        raise ValueError(f"model must be one of {', '.join(MODEL_NAMES)}, not {model!r}")
    if confidence is not None:
        Settings(confidence=confidence)
    return Likelihood(Fleet.of(spells)).fit(model, confidence)


def check_fleet(fleet: Fleet, settings: Settings) -> ModelCheck | None:
    if fleet.failures < MIN_FAILURES_TO_FIT:
        return None
    try:
        likelihood = Likelihood(fleet)
    except ValueError:
        return None
    fits = {model: likelihood.fit(model, settings.confidence) for model in MODEL_NAMES}
    ranked = sorted((each for each in fits.values() if math.isfinite(each.aic)), key=lambda each: each.aic)
    assumed = fits[settings.distribution]
    if assumed not in ranked:
        return None
    rejects_distribution = assumed.aic - ranked[0].aic > _REJECTING_AIC
    rejects_cv = not (assumed.shape.lower or 0) <= settings.cv <= (assumed.shape.upper or math.inf)
    rejects_cv &= abs((assumed.shape.point or math.inf) / settings.cv - 1) > _MATERIAL_CV
    return ModelCheck(
        summary=_summary(fleet.failures, assumed, ranked[0] if rejects_distribution else None, rejects_cv, settings),
        fits=ranked,
        rejects_distribution=rejects_distribution,
        rejects_cv=rejects_cv,
        no_finite_mean=assumed.no_finite_mean,
    )


def _summary(failures: int, assumed: Fit, better: Fit | None, rejects_cv: bool, settings: Settings) -> str:
    name, cv = MODEL_NAMES[assumed.model], assumed.shape
    subject = f"The {failures:,} failures"
    if cv.point is None:
        finding = (
            f"{subject} give the {name} fit no finite mean: too few units have grown old to show how long they last."
            if assumed.no_finite_mean
            else f"{subject} do not settle a {name} fit: too few units were watched from new."
        )
        if rejects_cv:
            finding += f" They reject the assumed ν = {settings.cv:g}."
    else:
        span = f"{cv.lower or 0:.2f} to {cv.upper:.2f}" if cv.upper else f"{cv.lower or 0:.2f} or more"
        verdict = "reject" if rejects_cv else "are in keeping with"
        finding = f"{subject} {verdict} the assumed ν = {settings.cv:g}: they put it at {cv.point:.2f} ({span})."
    if better:
        return (
            f"{finding} The {MODEL_NAMES[better.model]} model fits clearly better than {name}, "
            "so do not rely on the calibrated bounds alone; compare the constant-rate ones."
        )
    if rejects_cv and cv.point:
        return f"{finding} Estimate again with cv set to {cv.point:.2f}."
    return f"{finding} No other model fits clearly better than {name}."
