"""How a group stands against a required mean life."""

from dataclasses import dataclass
from typing import Literal

from estimator.life.fleet import Fleet, falling_root
from estimator.life.indicators import Bounds
from estimator.life.methods import plausible_failures
from estimator.life.settings import Settings


@dataclass(frozen=True, slots=True)
class Target:
    mttf_hours: float
    verdict: Literal["shown", "refuted", "not_yet_shown"]
    more_hours_per_unit: float | None = None  # failure-free, on every running unit
    more_hours: float | None = None  # the same, summed over those units


def judge_target(fleet: Fleet, calibrated: Bounds, settings: Settings) -> Target | None:
    """Return whether the calibrated bounds on the mean life show or refute the target; None without one."""
    target = settings.target_mttf_hours
    if target is None:
        return None
    if calibrated.lower is not None and calibrated.lower >= target:
        return Target(target, "shown")
    if calibrated.upper is not None and calibrated.upper < target:
        return Target(target, "refuted")
    most = plausible_failures(fleet.failures, settings)[1]
    scale = target / settings.law.mean(settings.cv)
    each = falling_root(lambda hours: most - fleet.aged(hours).hazard(scale, settings.cv, settings.law), target)
    return Target(target, "not_yet_shown", each, None if each is None else each * fleet.running_units)
