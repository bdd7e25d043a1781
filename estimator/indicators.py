"""What follows from bounds on the mean life: γ-percent life, reliability and relative errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from estimator import dn
from estimator.settings import Settings


@dataclass(frozen=True, slots=True)
class Bounds:
    """None stands for what the data cannot give."""

    lower: float | None = None
    point: float | None = None
    upper: float | None = None


@dataclass(frozen=True, slots=True)
class RelativeError:
    lower: float | None  # the pessimistic side
    upper: float | None


@dataclass(frozen=True, slots=True)
class Indicators:
    method: str
    mttf: Bounds
    gamma_life: Bounds
    reliability: Bounds
    interval_reliability: Bounds
    relative_error: dict[str, RelativeError]


def indicators(
    method: str, mttf: Bounds, cvs: Sequence[float], interval: tuple[float, float], settings: Settings
) -> Indicators:
    """The point uses the assumed ν; each bound takes the widest value over `cvs`."""

    def bounded(value: Callable[[float, float], float]) -> Bounds:
        return Bounds(
            None if mttf.lower is None else min(value(mttf.lower, cv) for cv in cvs),
            None if mttf.point is None else value(mttf.point, settings.cv),
            None if mttf.upper is None else max(value(mttf.upper, cv) for cv in cvs),
        )

    def surviving(start: float, end: float) -> Bounds:
        return bounded(lambda life, cv: math.exp(dn.log_survival(end / life, cv) - dn.log_survival(start / life, cv)))

    gamma_life = bounded(lambda life, cv: life * dn.quantile(1 - settings.gamma, cv))
    reliability = surviving(0, settings.mission_hours)
    interval_reliability = surviving(*interval)
    errors = {
        "mttf": _life_error(mttf),
        "gamma_life": _life_error(gamma_life),
        "reliability": _reliability_error(reliability),
        "interval_reliability": _reliability_error(interval_reliability),
    }
    return Indicators(method, mttf, gamma_life, reliability, interval_reliability, errors)


def _life_error(life: Bounds) -> RelativeError:
    return RelativeError(_share(life.point, life.lower, life.point), _share(life.upper, life.point, life.point))


def _reliability_error(chance: Bounds) -> RelativeError:
    """Measured on Q = 1 − R, since any R near 1 would look exact."""
    worst, point, best = (None if r is None else 1 - r for r in (chance.lower, chance.point, chance.upper))
    return RelativeError(_share(worst, point, worst), _share(point, best, point))


def _share(larger: float | None, smaller: float | None, whole: float | None) -> float | None:
    if larger is None or smaller is None or not whole:
        return None
    return (larger - smaller) / whole
