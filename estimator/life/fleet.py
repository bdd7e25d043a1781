"""A fleet as a list of spells, and its cumulative hazard."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from estimator.arrays import Floats
from estimator.life import dn
from estimator.life.ages import SMOOTH_CV, Ages, condensed, distinct
from estimator.life.laws import Law
from estimator.roots import root_between


@dataclass(frozen=True, slots=True)
class Spell:
    """One unit's run from `entry_hours` of age to `hours` of age; `count` like units share a spell."""

    hours: float
    failed: bool = False
    count: int = 1
    entry_hours: float = 0.0
    unit: str | None = None
    confirmed: bool = True  # False for a failure that nobody has checked yet
    retired: bool = False  # it ended without a failure, and the unit gains no more hours
    unexplained: bool = False  # it was removed for good, and nobody wrote down why

    def __post_init__(self) -> None:
        if not 0 <= self.entry_hours <= self.hours < math.inf:
            raise ValueError(f"a spell needs 0 <= entry_hours <= hours, not {self.entry_hours:g} and {self.hours:g}")
        if self.count < 1:
            raise ValueError(f"a spell needs a count of at least 1, not {self.count}")


@dataclass(frozen=True)
class Fleet:
    entry: Floats
    exit: Floats
    count: Floats
    failed: NDArray[np.bool_]
    confirmed: NDArray[np.bool_]
    running: NDArray[np.bool_]
    units: int
    unexplained: NDArray[np.bool_]

    @classmethod
    def of(cls, spells: Iterable[Spell]) -> Self:
        rows = list(spells)
        named = {spell.unit: spell.count for spell in rows if spell.unit is not None}
        return cls(
            entry=np.array([spell.entry_hours for spell in rows], dtype=float),
            exit=np.array([spell.hours for spell in rows], dtype=float),
            count=np.array([spell.count for spell in rows], dtype=float),
            failed=np.array([spell.failed for spell in rows], dtype=bool),
            running=np.array([not (spell.failed or spell.retired or spell.unexplained) for spell in rows], dtype=bool),
            units=sum(named.values()) + sum(spell.count for spell in rows if spell.unit is None),
            confirmed=np.array([spell.confirmed for spell in rows], dtype=bool),
            unexplained=np.array([spell.unexplained and not spell.failed for spell in rows], dtype=bool),
        )

    @property
    def hours(self) -> float:
        return float(np.sum(self.count * (self.exit - self.entry)))

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def unconfirmed(self) -> int:
        return int(self.count[self.failed & ~self.confirmed].sum())

    @property
    def running_units(self) -> int:
        return int(self.count[self.running].sum())

    @property
    def present_age(self) -> float:
        """The mean age of the units that are still running."""
        if not self.running.any():
            return 0.0
        return float(np.average(self.exit[self.running], weights=self.count[self.running]))

    def aged(self, hours: float) -> Self:
        """The fleet after each running unit has worked this much longer."""
        return replace(self, exit=self.exit + hours * self.running)

    def hazard(self, mean_life: float, cv: float, law: Law = dn) -> float:
        """H(μ; ν) = Σ [ln R(entry) − ln R(exit)]: the failures to expect in these spells."""
        ages = self.condensed_ages if cv >= SMOOTH_CV else self._ages
        return float(np.sum(ages.weights * law.log_survival(ages.hours / mean_life, cv)))

    def mean_life_at(self, hazard: float, cv: float, law: Law = dn) -> float | None:
        """The μ at which these spells would be expected to hold this many failures."""
        if self.hours <= 0:
            return None
        return falling_root(lambda mean_life: self.hazard(mean_life, cv, law) - hazard, float(self.exit.max()))

    @cached_property
    def _ages(self) -> Ages:
        return distinct(np.concatenate([self.entry, self.exit]), np.concatenate([self.count, -self.count]))

    @cached_property
    def condensed_ages(self) -> Ages:
        return condensed(self._ages)


def falling_root(excess: Callable[[float], float], guess: float) -> float | None:
    """The positive root of a falling function, if there is one within 24 decades of the guess."""
    step = math.log(4) if excess(guess) > 0 else -math.log(4)
    near = math.log(guess)
    for _ in range(40):
        far = near + step
        if (excess(math.exp(far)) > 0) != (step > 0):
            # Slightly wider, so that a root on the guess itself survives the trip through log and exp.
            root = root_between(lambda u: excess(math.exp(u)), near - step * 1e-6, far, 1e-12)
            return math.exp(root)
        near = far
    return None
