"""A fleet's spells through the estimator: each group's estimate, the total, and each running unit's risk."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from collector.history.spells import UnitSpell
from estimator import Estimate, Settings
from estimator.life.forecast.total import Total, total_of
from estimator.life.summary import estimate_and_predict
from refwatch.analysis.spells import by_group, for_estimator


class Assessment(NamedTuple):
    estimates: list[Estimate]  # by the group's name
    total: Total
    risks: list[tuple[UnitSpell, float]]  # of the running units


def assess(spells: Iterable[UnitSpell], settings_of: Callable[[str | None], Settings]) -> Assessment:
    """`settings_of` gives a group's settings, and for None those of the total."""
    estimates, parts, whole = [], [], settings_of(None)
    risks: list[tuple[UnitSpell, float]] = []
    for group, members in sorted(by_group(spells).items()):
        result, prediction = estimate_and_predict(map(for_estimator, members), settings_of(group), group)
        assert result.forecast
        estimates.append(result)
        parts.append((result.forecast, prediction.demands(whole.spares_horizon_hours)))
        if running := [spell for spell in members if spell.running]:
            risks += zip(running, prediction.risks(np.array([spell.hours for spell in running])).tolist(), strict=True)
    return Assessment(estimates, total_of(parts, whole), risks)
