"""The record's spells, grouped and in the form that the estimator takes."""

from collections import defaultdict
from collections.abc import Iterable

import estimator
from collector.history.spell_rows import all_spells
from collector.history.spells import History, UnitSpell
from collector.record.plan import Plan


def fleet_spells(history: History, plan: Plan) -> list[UnitSpell]:
    """Return every spell to estimate from, with the units at retired stations marked as not running."""
    spells = all_spells(history)
    retired = {name.casefold() for name, station in plan.stations.items() if station.retired}
    retired -= {name.casefold() for name, station in plan.stations.items() if not station.retired}
    for spell in spells:
        spell.retired |= spell.failure is None and spell.station.casefold() in retired
    return spells


def by_group(spells: Iterable[UnitSpell]) -> dict[str, list[UnitSpell]]:
    groups: dict[str, list[UnitSpell]] = defaultdict(list)
    for spell in spells:
        groups[spell.group].append(spell)
    return dict(groups)


def for_estimator(spell: UnitSpell) -> "estimator.Spell":
    return estimator.Spell(
        hours=spell.hours,
        failed=spell.failure is not None,
        entry_hours=spell.entry_hours,
        unit=spell.unit or None,
        count=spell.count,
        confirmed=spell.failure is None or spell.failure.confirmed,
        retired=spell.retired,
        unexplained=spell.unexplained,
    )
