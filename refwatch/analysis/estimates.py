"""A group's estimate in plain words."""

from collections.abc import Mapping
from typing import Any

from estimator.durations import YEAR_HOURS
from estimator.wording import counted
from refwatch.analysis.wording import hours_text

ESTIMATE, TOTAL, UNITS = "estimate", "total", "units"  # the kinds of stored result
METHOD_TITLES = {
    "forecast": "Forecast",
    "calibrated": "Calibrated DN",
    "standard": "Standard DN",
    "constant_rate": "Constant rate",
}
METHOD_NAMES = {
    "calibrated": "calibrated",
    "zero_failure": "zero-failure",
    "failure_observed": "failure-observed",
}


def headline(estimate: Mapping[str, Any]) -> str:
    """Return the forecast's sentences. An estimate stored in format 1 has no forecast, and gives its DN result."""
    forecast = estimate.get("forecast")
    return str(forecast["summary"]) if forecast else calibrated_text(estimate)


def calibrated_text(estimate: Mapping[str, Any]) -> str:
    lower, settings = estimate["calibrated"]["mttf"]["lower"], estimate["settings"]
    if lower is None:
        return "There are no service hours to estimate from yet."
    years = f" ({lower / YEAR_HOURS:,.1f} years)" if lower >= YEAR_HOURS / 10 else ""
    check = estimate.get("model_check")
    doubt = (
        ", which the failures contradict" if check and (check["rejects_cv"] or check["rejects_distribution"]) else ""
    )
    caveat = ""
    if (removals := estimate.get("removals")) and removals["lower_if_failures"]:
        some = "the one removal" if removals["unexplained"] == 1 else f"all {removals['unexplained']:,} removals"
        were = "was a failure" if removals["unexplained"] == 1 else "were failures"
        caveat = f", or only {hours_text(removals['lower_if_failures'])} if {some} without a reason {were}"
    return (
        f"The calibrated {settings['distribution'].upper()} method gives a mean life of at least "
        f"{hours_text(lower)}{years}{caveat}: that is what "
        f"{counted(estimate['failures'], 'failure')} in {hours_text(estimate['hours'])} on "
        f"{counted(estimate['units'], 'unit')} can show, as the lower end of a {100 * settings['confidence']:g}% "
        f"interval, assuming a spread of lives of ν = {settings['cv']:g}{doubt}."
    )


def target_text(estimate: Mapping[str, Any]) -> str | None:
    target = estimate["target"]
    if target is None:
        return None
    subject = f"The target of {hours_text(target['mttf_hours'])}"
    if target["verdict"] == "shown":
        return f"{subject} is shown."
    if target["verdict"] == "refuted":
        return f"{subject} is refuted: even the upper bound is {hours_text(estimate['calibrated']['mttf']['upper'])}."
    if target["more_hours_per_unit"] is None:
        return f"{subject} is not yet shown, and no unit is running to show it."
    return (
        f"{subject} is not yet shown: that takes {hours_text(target['more_hours_per_unit'])} more on each running "
        f"unit ({hours_text(target['more_hours'])} in all) without a failure."
    )
