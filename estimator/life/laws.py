"""The two life distributions that the method allows."""

from collections.abc import Callable
from typing import Protocol

from numpy.typing import ArrayLike

from estimator.arrays import Floats
from estimator.life import dm, dn


class Law(Protocol):
    """A distribution at μ = 1."""

    def log_survival(self, age: ArrayLike, cv: float, /) -> Floats: ...

    @property
    def quantile(self) -> Callable[[float, float], float]: ...

    def mean(self, cv: float, /) -> float: ...

    def variance(self, cv: float, /) -> float: ...


LAWS: dict[str, Law] = {"dn": dn, "dm": dm}
