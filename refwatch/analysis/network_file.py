"""The TOML file that describes a system for `refwatch analyze network`."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from adapters.errors import InputError
from adapters.files.toml import read_toml
from adapters.settings import Duration, Name, Table, nearest
from collector.clock import YEAR
from estimator.network.model import Group, Link, Node, Part, on_standby, radio_reliability, temperature_factor
from refwatch.config.mistakes import explain

MAX_BYTES, MAX_PARTS, MAX_DEPTH = 2**20, 10_000, 20
_MOST_FIT_ERROR = 0.10

Chance = Annotated[float, Field(ge=0, le=1)]
Hours = Annotated[float, Field(ge=1e-6, le=1e12)]
Factor = Annotated[float, Field(ge=1e-6, le=1e6)]
Celsius = Annotated[float, Field(ge=-273, le=1000)]


class Counted(Table):
    count: int = Field(1, ge=1, le=MAX_PARTS)


class PartTable(Counted):
    readiness: Chance | None = None
    mttf_hours: Hours | None = None
    rate_per_hour: float | None = Field(None, ge=1e-12, le=1e6)
    life: Literal["exponential", "dn"] = "exponential"
    cv: float = Field(0.8, ge=0.05, le=3)
    age_hours: float = Field(0, ge=0, le=1e7)
    repair_hours: Hours | None = None
    measured_repair_hours: list[Hours] | None = Field(None, min_length=1)
    grace_hours: float = Field(0, ge=0, le=1e12)
    mode: Literal["operating", "standby"] = "operating"
    environment_factor: Factor = 1
    temperature_c: Celsius | None = None
    temperature_factors: list[tuple[Celsius, Factor]] | None = Field(None, min_length=3)
    standby_factor: float = Field(0.1, ge=0, le=1)
    standby_temperature_c: Celsius | None = None
    standby_temperature_factors: list[tuple[Celsius, Factor]] | None = Field(None, min_length=3)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_fields_set - {"count"}
        if len(given & {"readiness", "mttf_hours", "rate_per_hour"}) != 1:
            raise ValueError("needs exactly one of `mttf_hours`, `rate_per_hour` and `readiness`")
        if "readiness" in given and len(given) > 1:
            raise ValueError("a part with a `readiness` takes no other key but `count`")
        if given >= {"repair_hours", "measured_repair_hours"}:
            raise ValueError("takes `repair_hours` or `measured_repair_hours`, not both")
        if self.life != "dn" and given & {"cv", "age_hours"}:
            raise ValueError('`cv` and `age_hours` need life = "dn"')
        if self.mode != "standby" and any(key.startswith("standby") for key in given):
            raise ValueError('the standby keys need mode = "standby"')
        for prefix in ("temperature", "standby_temperature"):
            if len(given & {f"{prefix}_c", f"{prefix}_factors"}) == 1:
                raise ValueError(f"`{prefix}_c` and `{prefix}_factors` go together")
        return self


class PathTable(Table):
    """One direction of a radio link."""

    reliability: Chance | None = None
    margin_db: float | None = None
    lower_decile_db: float | None = Field(None, gt=0)
    upper_decile_db: float | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.model_fields_set not in ({"reliability"}, {"margin_db", "lower_decile_db", "upper_decile_db"}):
            raise ValueError("must be a chance, or a table of `margin_db`, `lower_decile_db` and `upper_decile_db`")
        return self

    @property
    def chance(self) -> float:
        if self.reliability is not None:
            return self.reliability
        return radio_reliability(self.margin_db or 0, self.lower_decile_db or 0, self.upper_decile_db or 0)


RadioPath = Annotated[PathTable, BeforeValidator(lambda v: v if isinstance(v, dict) else {"reliability": v})]


class LinkTable(Counted):
    forward_path: RadioPath = PathTable(reliability=1)
    return_path: RadioPath = PathTable(reliability=1)
    weather: list[Chance] = Field([1.0] * 12, min_length=12, max_length=12)


class GroupTable(Counted):
    members: list[Name] = Field(min_length=1)
    at_least: int | None = Field(None, ge=1)


class SystemTable(Table):
    period: Duration = Field(ge=60, le=100 * YEAR)
    start_month: int = Field(1, ge=1, le=12)
    target: float | None = Field(None, gt=0, lt=1)
    parts: dict[Name, PartTable] = {}
    links: dict[Name, LinkTable] = {}
    groups: dict[Name, GroupTable] = {}


@dataclass(frozen=True)
class System:
    top: Node
    hours: float
    target: float | None
    warnings: list[str]


def read_system(path: Path) -> System:
    document = read_toml(path, MAX_BYTES)
    try:
        table = SystemTable.model_validate(document)
        builder = _Builder(table)
        return System(builder.top(), table.period / 3600, table.target, builder.warnings)
    except ValidationError as error:
        raise InputError(f"{path}: {explain(error, document)}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


class _Builder:
    def __init__(self, system: SystemTable) -> None:
        self._system = system
        self._tables: dict[str, PartTable | LinkTable | GroupTable] = {**system.parts, **system.links, **system.groups}
        self._sizes: dict[str, int] = {}  # how many parts each one that has been built holds
        self.warnings: list[str] = []

    def top(self) -> Node:
        system = self._system
        for name, times in Counter([*system.parts, *system.links, *system.groups]).items():
            if times > 1:
                raise ValueError(f"'{name}' names more than one part, link or group")
        used = Counter(name for group in system.groups.values() for name in group.members)
        for name, times in used.items():
            if name not in self._tables:
                raise ValueError(f"there is no part, link or group '{name}'; {nearest(name, self._tables)}")
            if times > 1:
                raise ValueError(
                    f"'{name}' is a member {times} times. For separate copies give it a `count`; "
                    "if it is shared, put it once in series with the groups that need it"
                )
        tops = [name for name in self._tables if name not in used]
        if len(tops) != 1:
            raise ValueError(f"exactly one group must hold all the rest; in no group: {', '.join(tops[:10]) or 'none'}")
        top = self._group(tops[0], GroupTable(members=tops), 0)
        for name in sorted(self._tables.keys() - self._sizes.keys()):
            raise ValueError(f"'{name}' is in a circle of groups that hold one another")
        return top

    def _group(self, name: str, table: GroupTable, depth: int) -> Group:
        if depth > MAX_DEPTH:
            raise ValueError(f"groups are nested more than {MAX_DEPTH} deep")
        kinds = {member: self._node(member, depth + 1) for member in table.members}
        self._sizes[name] = sum(self._sizes.get(member, 1) * self._tables[member].count for member in kinds)
        if self._sizes[name] > MAX_PARTS:
            raise ValueError(f"'{name}' holds more than the limit of {MAX_PARTS:,} parts")
        members = tuple(node for member, node in kinds.items() for _ in range(self._tables[member].count))
        operating = sum(not on_standby(member) for member in members)
        if (table.at_least or 0) > operating:
            raise ValueError(f"groups.{name}: at_least is {table.at_least}, and only {operating} members operate")
        return Group(name, members, table.at_least)

    def _node(self, name: str, depth: int) -> Node:
        table, self._sizes[name] = self._tables[name], 1
        if isinstance(table, GroupTable):
            return self._group(name, table, depth)
        if isinstance(table, LinkTable):
            paths, first = table.forward_path.chance * table.return_path.chance, self._system.start_month - 1
            return Link(name, tuple(paths * month for month in table.weather[first:] + table.weather[:first]))
        if table.readiness is not None:
            return Link(name, (table.readiness,))
        heat = self._factor(f"parts.{name}.temperature_factors", table.temperature_factors, table.temperature_c)
        stored = table.standby_factor * self._factor(
            f"parts.{name}.standby_temperature_factors", table.standby_temperature_factors, table.standby_temperature_c
        )
        return Part(
            name,
            mttf_hours=(table.mttf_hours or 1 / (table.rate_per_hour or 1)) / heat / table.environment_factor,
            cv=table.cv if table.life == "dn" else None,
            repair_hours=tuple(table.measured_repair_hours) if table.measured_repair_hours else table.repair_hours,
            age_hours=table.age_hours,
            grace_hours=table.grace_hours,
            standby_pace=stored / heat if table.mode == "standby" else None,
        )

    def _factor(self, key: str, rows: list[tuple[float, float]] | None, temperature: float | None) -> float:
        if rows is None or temperature is None:
            return 1.0
        try:
            factor, error = temperature_factor(rows, temperature)
        except ValueError as problem:
            raise ValueError(f"{key} {problem}") from None
        if error > _MOST_FIT_ERROR:
            self.warnings.append(f"The quadratic fitted to {key} misses that table by up to {error:.0%}.")
        return factor
