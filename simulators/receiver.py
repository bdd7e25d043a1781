"""One simulated station. Its state at any moment follows from its faults, so it can be asked in any order."""

import math
import random
import zlib
from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from simulators.faults import DAY, HOUR, STOPS_RECEIVER, YEAR, Fault, batch_failures

_FLAT_BATTERY_V, _LOWEST_RATED_V = 10.2, 10.5
_FAN_HEAT_C, _MOST_FAN_HEAT_C = 35.0, 60.0


class Sample(NamedTuple):
    uptime_s: float
    voltage_v: float
    temperature_c: float
    storage_free_pct: float
    satellites: int
    serial: str


class State(NamedTuple):
    """What holds from one fault's edge to the next."""

    since: float
    faults: dict[str, Fault]  # by kind
    running: bool
    booted: float
    worked_s: float  # at this station, by `since`
    unit: int
    unit_began_s: float  # the value of worked_s when this unit came
    session: int  # rises whenever the web interface forgets its logins
    sagging: Fault | None


@dataclass
class Receiver:
    station: str
    commissioned: float
    via: str = "leica"
    seed: int = 0
    model: str = "LEICA GR50"
    cumulative_uptime: bool = False  # whether a real GR's counter survives a restart is not known
    faults: list[Fault] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._key = zlib.crc32(f"{self.seed}/{self.station}".encode())
        rng = random.Random(self._key)
        self._supply_v, self._climate_c = rng.uniform(12.8, 13.8), rng.uniform(24, 34)
        self._batch_failures: list[Fault] = []
        self._work_out_states()

    def add(self, *faults: Fault) -> None:
        self.faults += faults
        self._work_out_states()

    def state(self, time: float) -> State:
        return self._states[max(0, bisect_right(self._edges, time) - 1)]

    def reachable(self, time: float) -> bool:
        state = self.state(time)
        return state.running and "link_cut" not in state.faults

    def reports_failure(self, time: float) -> bool:
        faults = self.state(time).faults
        return "hardware_failure" in faults and faults["hardware_failure"].reported and "link_cut" not in faults

    def worked_s(self, time: float) -> float:
        state = self.state(time)
        return state.worked_s + (max(0.0, time - state.since) if state.running else 0.0)

    def serial(self, time: float) -> str:
        return f"{self._key % 10**9:09d}{self.state(time).unit:02d}"

    def sample(self, time: float) -> Sample:
        state = self.state(time)
        noise = hash((self._key, int(time), 1)) % 2001 / 1000 - 1
        daylight = -math.cos(2 * math.pi * (time - 2 * HOUR) / DAY)
        summer = -math.cos(2 * math.pi * (time - 15 * DAY) / YEAR)
        voltage = self._supply_v + 0.4 * daylight + 0.05 * noise
        heat = 0.0
        if battery := state.faults.get("ageing_battery"):
            sag = (self._supply_v - _LOWEST_RATED_V) * (time - battery.start) / battery.pace
            voltage -= min(sag, self._supply_v - _FLAT_BATTERY_V)
        if fan := state.faults.get("failing_fan"):
            heat = min(_MOST_FAN_HEAT_C, _FAN_HEAT_C * ((time - fan.start) / fan.pace) ** 2)
        if cut := state.sagging:
            voltage += (_FLAT_BATTERY_V - voltage) * (1 - (cut.start - time) / cut.warning)
        uptime = self.worked_s(time) - state.unit_began_s if self.cumulative_uptime else time - state.booted
        return Sample(
            uptime_s=max(0.0, uptime),
            voltage_v=round(voltage, 2),
            temperature_c=round(self._climate_c + 5 * daylight + 9 * summer + 0.5 * noise + heat, 1),
            storage_free_pct=round(90 - 50 * ((time + self._key) % (60 * DAY)) / (60 * DAY), 2),
            satellites=round(32 + 4 * math.sin(2 * math.pi * (time + self._key) / 43082) + noise),
            serial=self.serial(time),
        )

    def _draw_batch_failures(self) -> None:
        """Afresh each time, since a batch may have been ended early. The same seed keeps its past the same."""
        kept = [fault for fault in self.faults if fault not in self._batch_failures]
        batches = [fault for fault in kept if fault.kind == "bad_batch"]
        self._batch_failures = [
            failure
            for batch in batches
            for failure in batch_failures(random.Random(f"{self._key}/{batch.start}"), batch)
        ]
        self.faults[:] = kept + self._batch_failures

    def _work_out_states(self) -> None:
        self._draw_batch_failures()
        edges = {edge for f in self.faults for edge in (f.start - f.warning, f.start, f.end)}
        self._edges = [self.commissioned, *sorted(e for e in edges if self.commissioned < e < math.inf)]
        self._states: list[State] = []
        state = State(self.commissioned, {}, True, self.commissioned, 0.0, 1, 0.0, 0, None)
        for edge in self._edges:
            near = [f for f in self.faults if f.start - f.warning <= edge <= f.end]
            active: dict[str, Fault] = {f.kind: f for f in near if f.start <= edge < f.end}
            ended = [f for f in near if f.end == edge]
            worked = state.worked_s + (edge - state.since if state.running else 0.0)
            rebooted = any(f.kind in STOPS_RECEIVER for f in ended)
            swapped = any(f.changes_unit for f in ended)
            expired = any(f.kind == "expired_session" and f.start == edge for f in near)
            state = State(
                since=edge,
                faults=active,
                running=active.keys().isdisjoint(STOPS_RECEIVER),
                booted=edge if rebooted else state.booted,
                worked_s=worked,
                unit=state.unit + swapped,
                unit_began_s=worked if swapped else state.unit_began_s,
                session=state.session + (rebooted or expired),
                sagging=next((f for f in near if edge < f.start), None),
            )
            self._states.append(state)
