"""The assessment of a data folder's history, as plain documents that a worker process can hand back."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, NamedTuple

from collector.history.spells import History
from collector.record.models import spelling_in
from collector.record.plan import Plan
from refwatch.analysis.spells import fleet_spells

if TYPE_CHECKING:
    from estimator import Settings


class FleetDocuments(NamedTuple):
    estimates: dict[str, dict[str, Any]]  # by group
    total: dict[str, Any]
    units: list[dict[str, Any]]
    first_failures: dict[str, float]  # when, by group


def assess_history(history: History, plan: Plan, settings: "Mapping[str | None, Settings]") -> FleetDocuments:
    """`settings` are by group, with the default under None."""
    from refwatch.analysis.assessment import assess

    spells = fleet_spells(history, plan)
    estimates, total, risks = assess(spells, lambda group: settings[spelling_in(filter(None, settings), group or "")])
    installed = {each.unit: (each.model, each.serial) for each in history.installations}
    units = []
    for spell, risk in risks:
        if spell.unit or spell.station:  # a bare count in a spell table is nothing that anyone could visit
            model, serial = installed.get(spell.unit, (spell.group, spell.unit or None))
            unit = {"station": spell.station or None, "model": model, "serial": serial, "group": spell.group}
            units.append(unit | {"age_hours": round(spell.hours, 3), "risk": round(risk, 6), "since": spell.start})
    failures = sorted(((spell.failure.start, spell.group) for spell in spells if spell.failure), reverse=True)
    return FleetDocuments(
        {each.group: asdict(each) for each in estimates}, asdict(total), units, {group: at for at, group in failures}
    )
