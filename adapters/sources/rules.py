"""Values as receivers give them, and the operator's rules for reading those that we do not know."""

from collections.abc import Callable, Mapping
from typing import Any

from adapters import trace
from adapters.errors import Unreadable
from adapters.settings import nearest
from adapters.sources.base import Harvest
from adapters.sources.mapping import FieldRule
from adapters.values import convert
from collector.reading import FIELDS, Reading

_MAPPABLE = [field for field in FIELDS if field not in ("station", "time")]


def plausible(field: str, raw: Any) -> Any:
    """The value, or None where it is missing or cannot be true."""
    try:
        return convert(field, raw)
    except ValueError as error:
        trace.note(f"{field} is left out: {error}")
        return None


class UnitRule(FieldRule):
    unit: str | None = None  # of the number after `scale` and `offset`


def check_rules(rules: Mapping[str, UnitRule]) -> None:
    for field, rule in rules.items():
        if field not in _MAPPABLE:
            raise ValueError(f"unknown field '{field}'; {nearest(field, _MAPPABLE)}")
        if rule.unit and not _is_unit_of(field, rule.unit):
            raise ValueError(f"'{rule.unit}' is not a unit of {field}")


def _is_unit_of(field: str, unit: str) -> bool:
    # Two trial values, since none is in range both as volts and as kelvins.
    return any(isinstance(plausible(field, f"{number} {unit}"), float) for number in (1, 300))


def read_by_rules(station: str, rules: Mapping[str, UnitRule], find: Callable[[str], Any]) -> Harvest:
    """`find` gives a field's raw value, or None. A bad value loses only itself, and no values are no sign of life."""
    values, problems, unreadable = {}, {}, False
    for field, rule in rules.items():
        try:
            if (raw := find(field)) is None:
                problems[field] = f"{field}: not found"
            elif (value := rule.apply(field, raw, rule.unit or "")) is not None:
                values[field] = value
        except ValueError as error:
            problems[field], unreadable = f"{field}: {error}", True
    if not values:
        if unreadable:
            raise Unreadable("; ".join(problems.values()))
        return Harvest(problems=list(problems.values()) or ["none of its fields has a value"])
    if "status" in rules and "status" not in values:
        values["status"] = "degraded"
        problems.setdefault("status", "status: it has no value")
    return Harvest([Reading(station, **values)], list(problems.values()))
