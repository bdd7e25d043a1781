"""Reliability statistics: spells in, dataclasses out. No I/O and no clock."""

from estimator.fleet import Spell
from estimator.indicators import Bounds
from estimator.likelihood import Fit
from estimator.model_check import fit
from estimator.planning import cv_from_shares, units_needed
from estimator.settings import Settings
from estimator.summary import Estimate, estimate

__all__ = ["Bounds", "Estimate", "Fit", "Settings", "Spell", "cv_from_shares", "estimate", "fit", "units_needed"]
