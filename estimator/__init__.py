"""Reliability statistics: spells in, dataclasses out. No I/O and no clock."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from estimator.life.fleet import Spell
    from estimator.life.indicators import Bounds
    from estimator.life.likelihood import Fit
    from estimator.life.model_check import fit
    from estimator.life.planning import cv_from_shares, units_needed
    from estimator.life.settings import Settings
    from estimator.life.summary import Estimate, estimate

__all__ = ["Bounds", "Estimate", "Fit", "Settings", "Spell", "cv_from_shares", "estimate", "fit", "units_needed"]

_HOMES = {
    "Bounds": "life.indicators",
    "Estimate": "life.summary",
    "Fit": "life.likelihood",
    "Settings": "life.settings",
    "Spell": "life.fleet",
    "cv_from_shares": "life.planning",
    "estimate": "life.summary",
    "fit": "life.model_check",
    "units_needed": "life.planning",
}


def __getattr__(name: str) -> object:
    """SciPy takes a second and 60 MiB to load, and checking a config needs only Settings."""
    if name not in _HOMES:
        raise AttributeError(f"module 'estimator' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"estimator.{_HOMES[name]}"), name)
    return globals()[name]
