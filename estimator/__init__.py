"""Reliability statistics: spells in, dataclasses out. No I/O and no clock."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from estimator.fleet import Spell
    from estimator.indicators import Bounds
    from estimator.likelihood import Fit
    from estimator.model_check import fit
    from estimator.planning import cv_from_shares, units_needed
    from estimator.settings import Settings
    from estimator.summary import Estimate, estimate

__all__ = ["Bounds", "Estimate", "Fit", "Settings", "Spell", "cv_from_shares", "estimate", "fit", "units_needed"]

_HOMES = {
    "Bounds": "indicators",
    "Estimate": "summary",
    "Fit": "likelihood",
    "Settings": "settings",
    "Spell": "fleet",
    "cv_from_shares": "planning",
    "estimate": "summary",
    "fit": "model_check",
    "units_needed": "planning",
}


def __getattr__(name: str) -> object:
    """SciPy takes a second and 60 MiB to load, and checking a config needs only Settings."""
    if name not in _HOMES:
        raise AttributeError(f"module 'estimator' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"estimator.{_HOMES[name]}"), name)
    return globals()[name]
