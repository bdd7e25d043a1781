"""Reliability statistics: spells in, dataclasses out. No I/O and no clock."""

from estimator.fleet import Spell
from estimator.indicators import Bounds
from estimator.settings import Settings
from estimator.summary import Estimate, estimate

__all__ = ["Bounds", "Estimate", "Settings", "Spell", "estimate"]
