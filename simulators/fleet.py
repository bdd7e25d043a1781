"""A network of simulated stations, and the ground truth of what happened to it."""

import math
import random
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any

from simulators.faults import HOUR, Fault, Kind, random_faults, storm_damage
from simulators.receiver import Receiver

_MODELS = {"trimble": "TRIMBLE NETR9", "netrs": "TRIMBLE NETRS", "septentrio": "PolaRx5", "novatel": "OEM729"}


def protocols(via: str) -> list[str]:
    return via.split("+")


class Fleet:
    """Stations SIM001 onwards, all new `age_hours` ago.

    They take turns at the entries of `via`. One such as "leica+ntrip" gives a station two sources.
    """

    def __init__(
        self,
        stations: int = 8,
        *,
        via: str | Sequence[str] = ("leica",),
        age_hours: float = 0.0,
        seed: int = 0,
        now: Callable[[], float] = time.time,
    ) -> None:
        self.now = now
        self.seed = seed
        self.commissioned = now() - age_hours * HOUR
        via = [entry.replace(" ", "").lower() for entry in (via.split(",") if isinstance(via, str) else via)]
        names = [f"SIM{number:03d}" for number in range(1, stations + 1)]
        self.receivers = {
            name: Receiver(name, self.commissioned, via[index % len(via)], seed) for index, name in enumerate(names)
        }
        for receiver in self.receivers.values():
            receiver.model = next((_MODELS[p] for p in protocols(receiver.via) if p in _MODELS), receiver.model)

    def add(self, fault: Fault) -> None:
        if fault.station not in self.receivers:
            raise ValueError(f"there is no simulated station '{fault.station}'")
        for part in self._with_damage(fault):
            self.receivers[part.station].add(part)

    def inject(self, kind: Kind, station: str, duration: float = math.inf, **details: Any) -> Fault:
        """Start a fault now."""
        fault = Fault(kind, station, self.now(), duration, **details)
        self.add(fault)
        return fault

    def end(self, fault: Fault) -> None:
        """End a fault now."""
        for part in self._with_damage(fault):
            self.receivers[part.station].faults.remove(part)
        self.add(replace(fault, duration=self.now() - fault.start))

    def add_random_faults(self, until: float, mean_life_hours: float = 60_000, cv: float = 0.8) -> None:
        """Give every station seeded DN lives and a mix of all the faults, from its first day on."""
        for name, receiver in self.receivers.items():
            rng = random.Random(f"{self.seed}/{name}")
            receiver.add(*random_faults(rng, name, self.commissioned, until, mean_life_hours * HOUR, cv))

    def truth(self) -> dict[str, Any]:
        """Each station's running hours and every fault so far. One that still lasts has no end."""
        now = self.now()
        faults = sorted((f for r in self.receivers.values() for f in r.faults if f.start <= now), key=lambda f: f.start)
        return {
            "time": now,
            "hours": {name: receiver.worked_s(now) / HOUR for name, receiver in self.receivers.items()},
            "faults": [
                {key: value for key, value in asdict(fault).items() if key != "duration"}
                | {"end": fault.end if fault.end <= now else None}
                for fault in faults
            ],
        }

    def _with_damage(self, fault: Fault) -> list[Fault]:
        """The fault and, for a storm, what it does to each station. Ending a storm early keeps its past the same."""
        if fault.kind != "storm":
            return [fault]
        rng = random.Random(f"{self.seed}/{fault.station}/{fault.start}")
        return [fault, *storm_damage(rng, fault, list(self.receivers))]
