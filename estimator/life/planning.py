"""Questions to settle before there are data: how many units to watch, and which ν to assume."""

import math
from collections.abc import Iterable

from scipy.special import ndtri

from estimator.life.settings import Settings


def exact_units_needed(settings: Settings) -> float:
    """N = (U_q·ν/ξ)²·(1+√(1+ξ²))/2"""
    error = settings.allowed_error
    return (float(ndtri(settings.confidence)) * settings.cv / error) ** 2 * (1 + math.sqrt(1 + error**2)) / 2


def units_needed(settings: Settings | None = None) -> int:
    """How many units, each watched until it fails, give the mean life within `allowed_error`."""
    return max(1, math.ceil(exact_units_needed(settings or Settings())))


def cv_from_shares(processes: Iterable[tuple[float, float]]) -> float:
    """ν = √(Σp²ν²/Σp²), from each degradation process's share p of the failures and its own ν."""
    pairs = list(processes)
    if not pairs or not all(1e-9 <= share <= 1e9 and 0.01 <= cv <= 10 for share, cv in pairs):
        raise ValueError("each process needs a share above 0, and a ν between 0.01 and 10")
    return math.sqrt(sum((share * cv) ** 2 for share, cv in pairs) / sum(share**2 for share, _ in pairs))
