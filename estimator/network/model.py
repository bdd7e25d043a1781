"""A system as a tree of parts that fail independently, and the formulas that give a part its figures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from estimator.durations import YEAR_HOURS

MONTH_HOURS = YEAR_HOURS / 12


@dataclass(frozen=True, slots=True)
class Part:
    name: str
    mttf_hours: float
    cv: float | None = None  # of a DN life; None for an exponential one
    # The mean of an exponential repair, or measured times to draw from. None: it cannot be repaired.
    repair_hours: float | tuple[float, ...] | None = None
    age_hours: float = 0.0
    grace_hours: float = 0.0  # for an auxiliary part: how long its host runs without it
    standby_pace: float | None = None  # for a part on standby: how fast it ages there, against operating


@dataclass(frozen=True, slots=True)
class Link:
    """Anything known only by its chance of being up: one figure, or one for each month from the start."""

    name: str
    monthly: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Group:
    name: str
    members: tuple["Node", ...]
    at_least: int | None = None  # None: all of them, in series

    @property
    def needed(self) -> int:
        return self.at_least or len(self.members)


Node = Part | Link | Group


def leaves(node: Node) -> Iterator[Part | Link]:
    if isinstance(node, Group):
        for member in node.members:
            yield from leaves(member)
    else:
        yield node


def on_standby(node: Node) -> bool:
    return isinstance(node, Part) and node.standby_pace is not None


def radio_reliability(margin_db: float, lower_decile_db: float, upper_decile_db: float) -> float:
    """The chance that a path's signal-to-noise ratio suffices, from its median margin and its decile deviations."""
    if margin_db >= 0:
        return min(1.0, 1.3 - 0.8 / (1 + margin_db / lower_decile_db))
    return max(0.0, 0.8 / (1 - margin_db / upper_decile_db) - 0.3)


def temperature_factor(table: Sequence[tuple[float, float]], temperature: float) -> tuple[float, float]:
    """K_T by a quadratic through rows of (temperature, factor), and the fit's largest relative error."""
    temperatures, factors = np.array(table, dtype=np.float64).T
    if len(set(temperatures)) < 3 or factors.min() <= 0:
        raise ValueError("needs positive factors at three or more temperatures")
    if not temperatures.min() <= temperature <= temperatures.max():
        raise ValueError(f"does not reach {temperature:g} °C")
    curve = np.polynomial.Polynomial.fit(temperatures, factors, 2, w=1 / factors)
    if not 0 < (factor := float(curve(temperature))) < math.inf:
        raise ValueError(f"is too far from a quadratic, which gives no positive factor at {temperature:g} °C")
    return factor, float(np.abs(curve(temperatures) / factors - 1).max())
