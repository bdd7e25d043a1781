"""One simulated station. Its state at any moment follows from its faults, so it can be asked in any order."""

import math
import random
import zlib
from bisect import bisect_right
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from simulators.faults import DAY, HOUR, STOPS_RECEIVER, YEAR, Fault, batch_failures, nights

_FLAT_BATTERY_V, _LOWEST_RATED_V = 10.2, 10.5
_FAN_HEAT_C, _MOST_FAN_HEAT_C = 35.0, 60.0
_PLACEHOLDER = "0000000000"
_NIGHTS_AHEAD = 400
_EPOCH = datetime.fromtimestamp(0, UTC)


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
    stopped: float  # when it last went off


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
        self._latest_asked = self.commissioned
        self._work_out_states()

    def add(self, *faults: Fault) -> None:
        self.faults += faults
        self._work_out_states()

    def state(self, time: float) -> State:
        if time >= self._known_until:
            self._latest_asked = time
            self._work_out_states()
        return self._states[max(0, bisect_right(self._edges, time) - 1)]

    def changes(self, start: float, end: float) -> list[float]:
        """The times after `start`, up to `end`, at which a fault begins or ends."""
        self.state(end)
        return self._edges[bisect_right(self._edges, start) : bisect_right(self._edges, end)]

    def reachable(self, time: float) -> bool:
        state = self.state(time)
        return state.running and "link_cut" not in state.faults

    def reports_failure(self, time: float) -> bool:
        faults = self.state(time).faults
        failure = faults.get("hardware_failure")
        return failure is not None and failure.reported and faults.keys().isdisjoint(("link_cut", "power_cut"))

    def relay_lingers(self, time: float) -> bool:
        """Whether the receiver is off, and a relay still speaks in its place."""
        state = self.state(time)
        return not state.running and "lingering_relay" in state.faults and "link_cut" not in state.faults

    def date(self, time: float) -> datetime:
        """What the station takes the time to be."""
        state = self.state(time)
        shown = time
        if (unset := state.faults.get("unset_clock")) and time - state.booted < unset.lag:
            if not unset.resumes:
                return _EPOCH + timedelta(seconds=time - state.booted)
            shown -= state.booted - state.stopped
        if wrong := state.faults.get("wrong_clock"):
            shown += wrong.offset
        if (stepping := state.faults.get("stepping_clock")) and (time - stepping.start) // stepping.every % 2 == 0:
            shown += stepping.offset
        return _EPOCH + timedelta(seconds=shown)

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
        if coarse := state.faults.get("coarse_counter"):
            uptime -= uptime % coarse.resolution
        serial = self.serial(time)
        if placeholder := state.faults.get("placeholder_serial"):
            serial = _PLACEHOLDER if placeholder.text is None else placeholder.text
        return Sample(
            uptime_s=max(0.0, uptime),
            voltage_v=round(voltage, 2),
            temperature_c=round(self._climate_c + 5 * daylight + 9 * summer + 0.5 * noise + heat, 1),
            storage_free_pct=round(90 - 50 * ((time + self._key) % (60 * DAY)) / (60 * DAY), 2),
            satellites=round(32 + 4 * math.sin(2 * math.pi * (time + self._key) / 43082) + noise),
            serial=serial,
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

    def _draw_nights(self) -> list[Fault]:
        """Nights may go on for ever, so only draw them well past the latest time that anyone has asked about."""
        cuts: list[Fault] = []
        self._known_until = math.inf
        for solar in (fault for fault in self.faults if fault.kind == "solar_nights"):
            until = solar.start + 2 * max(0.0, self._latest_asked - solar.start) + _NIGHTS_AHEAD * solar.every
            cuts += nights(solar, self.commissioned, until + solar.every)
            if until < solar.end:
                self._known_until = min(self._known_until, until)
        return cuts

    def _work_out_states(self) -> None:
        self._draw_batch_failures()
        coming = sorted(self.faults + self._draw_nights(), key=lambda f: f.start - f.warning)[::-1]
        edges = {edge for f in coming for edge in (f.start - f.warning, f.start, f.end)}
        self._edges = [self.commissioned, *sorted(e for e in edges if self.commissioned < e < math.inf)]
        self._states: list[State] = []
        state = State(self.commissioned, {}, True, self.commissioned, 0.0, 1, 0.0, 0, None, self.commissioned)
        near: list[Fault] = []
        for edge in self._edges:
            while coming and coming[-1].start - coming[-1].warning <= edge:
                near.append(coming.pop())
            near = [f for f in near if edge <= f.end]
            active: dict[str, Fault] = {f.kind: f for f in near if f.start <= edge < f.end}
            ended = [f for f in near if f.end == edge]
            worked = state.worked_s + (edge - state.since if state.running else 0.0)
            running = active.keys().isdisjoint(STOPS_RECEIVER)
            rebooted = any(f.kind in STOPS_RECEIVER for f in ended)
            swapped = any(f.changes_unit for f in ended)
            expired = any(f.kind == "expired_session" and f.start == edge for f in near)
            state = State(
                since=edge,
                faults=active,
                running=running,
                booted=edge if rebooted else state.booted,
                worked_s=worked,
                unit=state.unit + swapped,
                unit_began_s=worked if swapped else state.unit_began_s,
                session=state.session + (rebooted or expired),
                sagging=next((f for f in near if edge < f.start), None),
                stopped=edge if state.running and (rebooted or not running) else state.stopped,
            )
            self._states.append(state)
