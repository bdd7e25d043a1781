"""The `fields` table: how another shape of document maps onto a reading."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator, model_validator

from adapters.errors import Unreadable
from adapters.settings import Table, nearest
from adapters.sources.base import Harvest
from adapters.sources.documents import count_leaves, holds, lookup, parse_json
from adapters.values import convert
from collector.reading import FIELDS, LABELS, MEASURES, Reading

_ADDRESS = {"station", "time"}  # they say whose a message is, and nothing of the receiver


class FieldRule(Table):
    path: str
    scale: float = 1.0
    offset: float = 0.0
    values: dict[str, str | float | bool] = {}

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, data: Any) -> Any:
        return {"path": data} if isinstance(data, str) else data

    def apply(self, field: str, raw: Any, unit: str = "") -> Any:
        if self.values and isinstance(raw, str | int | float):
            spelled = str(raw).strip().lower()
            raw = next((value for key, value in self.values.items() if key.lower() == spelled), raw)
        return convert(field, raw, self.scale, self.offset, unit)


def _known_fields(rules: dict[str, FieldRule]) -> dict[str, FieldRule]:
    for field in rules:
        if field not in FIELDS:
            raise ValueError(f"unknown field '{field}'; {nearest(field, FIELDS)}")
    return rules


Fields = Annotated[dict[str, FieldRule], AfterValidator(_known_fields)]


def extract(
    rules: Iterable[tuple[str, FieldRule]], find: Callable[[str], Any]
) -> tuple[dict[str, Any], dict[str, str]]:
    """The values that could be read and, by field, why others could not. The first rule to give a value wins."""
    values: dict[str, Any] = {}
    errors: dict[str, str] = {}
    for field, rule in rules:
        if field not in values and (raw := find(rule.path)) is not None:
            try:
                if (value := rule.apply(field, raw)) is not None:
                    values[field] = value
                    errors.pop(field, None)
                elif field == "status":
                    errors[field] = f"status: {raw!r} does not say whether the station is alive"
            except ValueError as error:
                errors[field] = f"{field}: {error}"
    return values, errors


_OWN_SHAPE = {field: FieldRule(path=field) for field in FIELDS}


class Shape(Table):
    """Where the readings are in a JSON message, and what their fields are called."""

    records: str | None = None
    fields: Fields = {}

    def read(self, body: bytes, station: str | None = None) -> Harvest:
        """Return a body's readings. A bad record or value loses only itself."""
        return self.read_document(parse_json(body), station)

    def read_document(self, document: Any, station: str | None = None) -> Harvest:
        if self.records is not None:
            document = lookup(document, self.records)
        if not isinstance(document, dict | list):
            where = f" at '{self.records}'" if self.records else ""
            raise Unreadable(f"expected a reading or a list of readings{where}")
        harvest = Harvest()
        for number, record in enumerate(document if isinstance(document, list) else [document], 1):
            if not isinstance(record, dict):
                harvest.problems.append(f"reading {number} is not an object")
                continue
            rules = {field: _OWN_SHAPE[field] for field in record if field in _OWN_SHAPE} | self.fields
            values, errors = extract(rules.items(), partial(lookup, record))
            if "station" not in values and "station" not in errors:
                if station:
                    values["station"] = station
                else:
                    errors["station"] = "it names no station"
            if "station" in errors or "status" in errors:
                pass  # nothing says who is alive, or whether
            elif _gives_values(values, record, rules) or _is_heartbeat(record, rules):
                harvest.readings.append(Reading(**values, says_status="status" in values))
            elif errors.keys() - _ADDRESS:
                harvest.alive.append(values["station"])
            elif any(holds(record, rule.path) for field, rule in rules.items() if field not in _ADDRESS):
                harvest.readings.append(Reading(**values, status="offline"))  # whoever sent it has no values either
            else:
                errors["fields"] = f"none of its fields is known ({', '.join(map(ascii, record))[:80]})"
            if errors:
                harvest.problems.append(f"{values.get('station', f'reading {number}')}: {'; '.join(errors.values())}")
        return harvest


def _gives_values(values: dict[str, Any], record: Any, rules: dict[str, FieldRule]) -> bool:
    """A relay knows the model and the serial by itself, so beside several missing measures they show no life.

    A single one may be a broken sensor, which loses only itself.
    """
    given = values.keys() - _ADDRESS
    if given <= set(LABELS):
        return bool(given) and sum(holds(record, rules[field].path) for field in rules.keys() & MEASURES) < 2
    return True


def _is_heartbeat(record: Any, rules: dict[str, FieldRule]) -> bool:
    """Whether the record holds nothing but a station and a time."""
    return count_leaves(record) == sum(holds(record, rules[field].path) for field in _ADDRESS & rules.keys())
