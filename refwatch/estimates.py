"""Between the record and the statistics: spells in, and an estimate out in plain words."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import estimator
from collector.plan import Plan
from collector.spells import History, UnitSpell
from collector.tabulated import all_spells

KIND = "estimate"
METHOD_NAMES = {
    "calibrated": "calibrated",
    "zero_failure": "zero-failure",
    "failure_observed": "failure-observed",
}
_HOURS_PER_YEAR = 8766


def fleet_spells(history: History, plan: Plan) -> list[UnitSpell]:
    """All that the estimates rest on. A unit at a retired station needs no spare."""
    spells = all_spells(history)
    retired = {name for name, station in plan.stations.items() if station.retired}
    for spell in spells:
        spell.retired |= spell.failure is None and spell.station in retired
    return spells


def by_group(spells: Iterable[UnitSpell]) -> dict[str, list[UnitSpell]]:
    groups: dict[str, list[UnitSpell]] = defaultdict(list)
    for spell in spells:
        groups[spell.group].append(spell)
    return dict(groups)


def for_estimator(spell: UnitSpell) -> "estimator.Spell":
    return estimator.Spell(
        hours=spell.hours,
        failed=spell.failure is not None,
        entry_hours=spell.entry_hours,
        unit=spell.unit or None,
        count=spell.count,
        confirmed=spell.failure is None or spell.failure.confirmed,
        retired=spell.retired,
        unexplained=spell.unexplained,
    )


def hours_text(hours: float | None) -> str:
    if hours is None:
        return "–"
    return f"{hours:,.0f} h" if hours >= 100 or hours == 0 else f"{hours:.3g} h"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def headline(estimate: Mapping[str, Any]) -> str:
    lower, settings = estimate["calibrated"]["mttf"]["lower"], estimate["settings"]
    if lower is None:
        return "There are no service hours to estimate from yet."
    years = f" ({lower / _HOURS_PER_YEAR:,.1f} years)" if lower >= _HOURS_PER_YEAR / 10 else ""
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
        f"Plan on a mean life of at least {hours_text(lower)}{years}{caveat}: that is what "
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
