"""What follows from bounds on the mean life: γ-percent life, reliability and relative errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from estimator.life.settings import Settings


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
    acceptable: bool | None  # whether the pessimistic side is within the allowed error


@dataclass(frozen=True, slots=True)
class Indicators:
    method: str
    mttf: Bounds
    gamma_life: Bounds
    reliability: Bounds
    interval_reliability: Bounds
    relative_error: dict[str, RelativeError]


def indicators(
    method: str, scale: Bounds, cvs: Sequence[float], interval: tuple[float, float], settings: Settings
) -> Indicators:
    """The point uses the assumed ν; each bound takes the widest value over `cvs`. `scale` bounds μ."""
    law = settings.law

    def bounded(value: Callable[[float, float], float]) -> Bounds:
        return Bounds(
            None if scale.lower is None else min(value(scale.lower, cv) for cv in cvs),
            None if scale.point is None else value(scale.point, settings.cv),
            None if scale.upper is None else max(value(scale.upper, cv) for cv in cvs),
        )

    def surviving(start: float, end: float) -> Bounds:
        return bounded(lambda life, cv: math.exp(law.log_survival(end / life, cv) - law.log_survival(start / life, cv)))

    mttf = bounded(lambda life, cv: life * law.mean(cv))
    # The printed example reads its 90% life from the row for 5%.
    failed = (1 - settings.gamma) / (2 if settings.as_printed and method == "zero_failure" else 1)
    gamma_life = bounded(lambda life, cv: life * law.quantile(failed, cv))
    reliability = surviving(0, settings.mission_hours)
    interval_reliability = surviving(*interval)
    sides = {
        "mttf": _life_error(mttf),
        "gamma_life": _life_error(gamma_life),
        "reliability": _reliability_error(reliability),
        "interval_reliability": _reliability_error(interval_reliability),
    }
    errors = {
        name: RelativeError(lower, upper, None if lower is None else lower <= settings.allowed_error)
        for name, (lower, upper) in sides.items()
    }
    return Indicators(method, mttf, gamma_life, reliability, interval_reliability, errors)


def _life_error(life: Bounds) -> tuple[float | None, float | None]:
    return _share(life.point, life.lower, life.point), _share(life.upper, life.point, life.point)


def _reliability_error(chance: Bounds) -> tuple[float | None, float | None]:
    """Measured on Q = 1 − R, since any R near 1 would look exact."""
    worst, point, best = (None if r is None else 1 - r for r in (chance.lower, chance.point, chance.upper))
    return _share(worst, point, worst), _share(point, best, point)


def _share(larger: float | None, smaller: float | None, whole: float | None) -> float | None:
    if larger is None or smaller is None or not whole:
        return None
    return (larger - smaller) / whole
