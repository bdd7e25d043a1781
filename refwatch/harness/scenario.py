"""A scenario: a simulated fleet and its timed faults, from a TOML file."""

import math
import random
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Self

from pydantic import Field, TypeAdapter, ValidationError, field_validator, model_validator

from adapters.errors import InputError
from adapters.files.toml import read_toml
from adapters.settings import Duration, Table, nearest, parse_duration
from refwatch.config.mistakes import explain
from simulators import Fault, Fleet
from simulators.faults import HOUR, KINDS, YEAR, batch_failures, random_faults, storm_damage
from simulators.fleet import protocols
from simulators.server import PROTOCOLS

_MAX_BYTES = 2**20
_MAX_RANDOM_STATION_YEARS = 2000
_LIFE_SPREAD = 0.8
_TIMES = [each.name for each in fields(Fault) if each.type is float]
_SPED_UP = [name for name in _TIMES if name not in ("offset", "resolution")]  # those two belong to the clocks
_DETAILS: dict[str, Any] = {
    each.name: each.type for each in fields(Fault) if each.name not in ("kind", "station", "start", "duration")
}
_KEYS = ("kind", "station", "at", "for", *_DETAILS)


class Scenario(Table):
    stations: int = Field(8, ge=1, le=10_000)
    via: list[str] = Field(["leica"], min_length=1)
    age_hours: float = Field(4320, ge=0, le=200_000)
    seed: int = 0
    speed: float = Field(1, ge=0.001, le=1e7)
    interval: Duration = 5.0  # real time; every other time is the scenario's
    duration: Duration | None = None
    random_faults: bool = False
    mean_life_hours: float = Field(60_000, ge=1)
    faults: list[dict[str, Any]] = []

    @field_validator("via", mode="before")
    @classmethod
    def _from_commas(cls, via: Any) -> Any:
        return via.split(",") if isinstance(via, str) else via

    @field_validator("via")
    @classmethod
    def _simulated(cls, via: list[str]) -> list[str]:
        via = [entry.replace(" ", "").lower() for entry in via]
        for unknown in {name for entry in via for name in protocols(entry)} - PROTOCOLS.keys():
            raise ValueError(f"unknown protocol '{unknown}'; {nearest(unknown, PROTOCOLS)}")
        return via

    @model_validator(mode="after")
    def _can_be_played(self) -> Self:
        if not 0.01 <= self.interval <= HOUR:
            raise ValueError("interval must be from 10ms to 1h")
        if self.random_faults and self.duration is None:
            raise ValueError("random_faults needs a duration")
        if self.random_faults and self.stations * (self.duration or 0) > _MAX_RANDOM_STATION_YEARS * YEAR:
            raise ValueError(f"random_faults covers at most {_MAX_RANDOM_STATION_YEARS:,} station-years")
        return self

    def fleet(self) -> Fleet:
        """A fleet whose scenario begins now.

        The speed-up shrinks the faults and leaves the clocks alone, for a monitor compares uptime with its own clock.
        """
        fleet = Fleet(self.stations, via=self.via, age_hours=self.age_hours, seed=self.seed)
        start = fleet.commissioned + self.age_hours * HOUR
        for number, entry in enumerate(self.faults, 1):
            try:
                rng = random.Random(f"{self.seed}/fault {number}")
                for each in _effects(rng, self._fault(entry), list(fleet.receivers)):
                    fleet.add(self._sped_up(each, start))
            except ValueError as error:
                raise InputError(f"fault {number}: {error}") from None
        for name, receiver in fleet.receivers.items() if self.random_faults else ():
            rng = random.Random(f"{self.seed}/{name}")
            drawn = random_faults(rng, name, 0, self.duration or 0, self.mean_life_hours * HOUR, _LIFE_SPREAD)
            receiver.add(*(self._sped_up(fault, start) for fault in drawn))
        return fleet

    def _sped_up(self, fault: Fault, start: float) -> Fault:
        times: dict[str, Any] = {name: getattr(fault, name) / self.speed for name in _SPED_UP}
        times["start"] += start
        return replace(fault, **times)

    def _fault(self, entry: Mapping[str, Any]) -> Fault:
        for key in entry.keys() - set(_KEYS):
            raise ValueError(f"unknown key '{key}'; {nearest(key, _KEYS)}")
        for key in {"kind", "station"} - entry.keys():
            raise ValueError(f"{key} is required")
        kind: Any = str(entry["kind"]).strip().lower()
        if kind not in KINDS:
            raise ValueError(f"unknown fault '{kind}'; {nearest(kind, KINDS)}")
        at = _seconds("at", entry.get("at", "0s"))
        duration = _seconds("for", entry["for"]) if "for" in entry else math.inf
        details = {key: _detail(key, entry[key]) for key in entry.keys() & _DETAILS.keys()}
        return Fault(kind, str(entry["station"]).strip().upper(), at, duration, **details)


def _effects(rng: random.Random, fault: Fault, stations: list[str]) -> Iterable[Fault]:
    """Drawn before the speed-up, so that the repairs are sped up too and the seed alone decides them."""
    if fault.kind == "storm":
        return storm_damage(rng, fault, stations)
    return batch_failures(rng, fault) if fault.kind == "bad_batch" else [fault]


def _detail(key: str, value: Any) -> Any:
    if key == "offset" and isinstance(value, str):
        return (-1 if value.strip().startswith("-") else 1) * _seconds(key, value.strip().lstrip("+-"))
    if key in _TIMES:
        return _seconds(key, value)
    try:
        return TypeAdapter(_DETAILS[key]).validate_python(value)
    except ValidationError as error:
        raise ValueError(f"{key}: {explain(error, {})}") from None


def _seconds(key: str, value: Any) -> float:
    if not isinstance(value, str):
        raise ValueError(f'{key} needs a unit, as in "90s" or "2h"')
    return parse_duration(value)


def load_scenario(path: Path | None, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """An override replaces the file's value, except that faults are added to the file's."""
    document = read_toml(path, _MAX_BYTES) if path else {}
    if path and not document:
        raise InputError(f"{path} is empty")
    for key, value in (overrides or {}).items():
        known = document.get(key)
        document[key] = [*known, *value] if key == "faults" and isinstance(known, list) else value
    try:
        return Scenario.model_validate(document)
    except ValidationError as error:
        raise InputError(f"{f'{path}: ' if path else ''}{explain(error, document)}") from None
