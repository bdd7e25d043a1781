"""Observations, C/N0, multipath and slips of each signal. docs/rinex.md defines them."""

from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from adapters.rinex.epochs import GAP_INTERVALS, Body, Epoch
from adapters.rinex.header import Preamble, read_preamble
from adapters.rinex.results import Health, Signal
from adapters.rinex.signals import SYSTEMS, frequency_mhz, signals_in
from adapters.rinex.unpack import open_lines
from adapters.rinex.values import Flags, Floats, Tracks, tracks_in

_BLOCK_FIELDS = 2_000_000  # held at once, at 16 bytes each
_LIGHT_M_PER_US = 299.792458
_SLIP_M = 0.15  # in 30 s; less than any wavelength
_APART_MHZ = 100.0  # closer bands magnify the phases' noise
# C/N0 and multipath are sampled and averaged as Anubis does by default, so that the figures can be compared.
_SAMPLE_EVERY_S, _LAST_USUAL_SATELLITE = 900.0, 36
_WINDOW, _WINDOW_STEP_S = 15, 30.0
_ARC_ENDS_AT_PHASE_JUMP_M, _ARC_ENDS_AT_CODE_JUMP_M = 2.0, 10.0


class _Mean:
    """The mean over satellites of each one's own mean."""

    def __init__(self) -> None:
        self._counts_and_sums = np.zeros((2, 100))

    def add(self, satellites: NDArray[np.int64], values: Floats) -> None:
        given = np.isfinite(values)
        self._counts_and_sums += [np.bincount(satellites[given], each, 100) for each in (None, values[given])]

    def value(self) -> float | None:
        usual = self._counts_and_sums[:, : _LAST_USUAL_SATELLITE + 1]
        chosen = usual if usual.any() else self._counts_and_sums
        counts, sums = chosen[:, chosen[0] > 0]
        return float(np.mean(sums / counts)) if len(counts) else None


@dataclass(slots=True)
class _Sums:
    observations: int = 0
    slips: int = 0
    strength: _Mean = field(default_factory=_Mean)
    multipath: _Mean = field(default_factory=_Mean)


@dataclass(frozen=True, slots=True)
class _Carrier:
    band: str
    mhz: Floats
    cycles: Floats
    metres: Floats
    lost_lock: Flags


def read_health(path: Path) -> Health:
    """Read every value of a file, a block at a time. Raises `BadFile`."""
    with open_lines(path) as lines:
        compact = read_preamble(lines).compact
    sums: dict[tuple[str, str], _Sums] = defaultdict(_Sums)
    with open_lines(path, restore=compact) as lines:
        body, counted_until = Body(lines, path.name), 0.0
        for epochs, preamble in _blocks(body):
            times = np.array([epoch.time for epoch in epochs])
            step = float(np.median(np.diff(times))) if len(times) > 1 else _WINDOW_STEP_S
            sampled = times[np.diff(times // _SAMPLE_EVERY_S, prepend=counted_until // _SAMPLE_EVERY_S) > 0]
            for tracks in tracks_in(epochs, preamble):
                _add(sums, tracks, preamble, step, tracks.time > counted_until, np.isin(tracks.time, sampled))
            counted_until = epochs[-1].time
        summary = body.summary()
    signals = (
        Signal(system, name, each.observations, each.strength.value(), each.multipath.value(), each.slips)
        for (system, name), each in sums.items()
        if each.observations
    )
    return Health(summary, tuple(sorted(signals, key=lambda each: (SYSTEMS.index(each.system), each.signal))))


def _blocks(body: Body) -> Iterator[tuple[list[Epoch], Preamble]]:
    """Yield epochs of one layout. A block that follows a full one repeats its last epoch, so that no slip is lost."""
    block: list[Epoch] = []
    preamble, fields = deepcopy(body.preamble), 0
    for epoch in body:
        changed = (body.preamble.types, body.preamble.scales) != (preamble.types, preamble.scales)
        if changed or fields > _BLOCK_FIELDS:
            if block:
                yield block, preamble
            block, preamble, fields = [] if changed else block[-1:], deepcopy(body.preamble), 0
        block.append(epoch)
        fields += len(epoch.lines) * (5 if epoch.satellites else max(5, *map(len, preamble.types.values())))
    if block:
        yield block, preamble


def _add(
    sums: dict[tuple[str, str], _Sums], tracks: Tracks, preamble: Preamble, step: float, new: Flags, sampled: Flags
) -> None:
    signals, samples = signals_in(tracks.system, tracks.types), tracks.part(sampled)
    carriers = {name: _carrier(tracks, name, columns.phase, preamble) for name, columns in signals.items()}
    follows = (_change(tracks.satellite.astype(float)) == 0) & (_change(tracks.time) <= GAP_INTERVALS * step)
    for name, columns in signals.items():
        total, own, code = sums[tracks.system, name], carriers[name], tracks.values(columns.code)
        seen = np.isfinite(code if columns.code is not None else own.cycles) & new
        total.observations += int(seen.sum())
        total.strength.add(samples.satellite, samples.values(columns.strength))
        others = [each for each in carriers.values() if each.band != own.band]
        total.slips += int((_slips(own, others, _SLIP_M * max(1.0, step / 30)) & follows & seen).sum())
        if partner := _partner(own, others):
            multipath = _multipath(code, own, partner)
            continues = follows & (_jumps(own, partner) <= _ARC_ENDS_AT_PHASE_JUMP_M)
            continues &= np.abs(_change(multipath)) <= _ARC_ENDS_AT_CODE_JUMP_M
            windows = _windows(np.flatnonzero(sampled), continues, max(1, round(_WINDOW_STEP_S / step)))
            total.multipath.add(tracks.satellite[windows[:, 0]], multipath[windows].std(axis=1, ddof=1))


def _carrier(tracks: Tracks, signal: str, column: int | None, preamble: Preamble) -> _Carrier:
    satellites, index = np.unique(tracks.satellite, return_inverse=True)
    channels = map(preamble.glonass_channels.get, satellites.tolist())
    mhz = np.array([frequency_mhz(tracks.system, signal, preamble.version, each) for each in channels], float)[index]
    cycles = tracks.values(column)
    return _Carrier(signal[0], mhz, cycles, cycles * _LIGHT_M_PER_US / mhz, tracks.lost_lock(column))


def _change(values: Floats) -> Floats:
    return np.diff(values, prepend=np.nan)


def _jumps(own: _Carrier, other: _Carrier) -> Floats:
    """Return each step between two phases, less the ionosphere's, which the steps before and after it share."""
    step = _change(own.metres - other.metres)
    jumps: Floats = np.fmin.reduce(np.abs([step, step - np.roll(step, 1), step - np.roll(step, -1)]))
    return jumps


def _slips(own: _Carrier, others: list[_Carrier], slip_m: float) -> Flags:
    """Mark where the receiver says that it lost lock, or the phase jumps against that of every other band."""
    jumped, held = np.zeros((2, len(own.cycles)), bool)
    for other in others:
        jump = _jumps(own, other)
        jumped |= jump > slip_m
        held |= jump <= slip_m
    slips: Flags = np.isfinite(_change(own.cycles)) & (own.lost_lock | (jumped & ~held))
    return slips


def _partner(own: _Carrier, others: list[_Carrier]) -> _Carrier | None:
    """Return the distant band that is most often tracked together with this one."""

    def shared(other: _Carrier) -> int:
        return int((np.isfinite(own.metres + other.metres) & (np.abs(own.mhz - other.mhz) > _APART_MHZ)).sum())

    best = max(others, key=shared, default=None)
    return best if best and shared(best) else None


def _multipath(code: Floats, own: _Carrier, partner: _Carrier) -> Floats:
    """MP = C − (1 + k)·L + k·L′, with k = 2 / ((f / f′)² − 1): the code without range, clocks and ionosphere."""
    k = 2 / ((own.mhz / partner.mhz) ** 2 - 1)
    return code - own.metres - k * (own.metres - partner.metres)


def _windows(firsts: NDArray[np.int64], continues: Flags, stride: int) -> NDArray[np.int64]:
    """Return a row of records, `stride` apart, from each of these first ones whose arc is long enough."""
    arc = np.append(np.cumsum(~continues), -1)
    windows = firsts[:, None] + stride * np.arange(_WINDOW)
    whole: NDArray[np.int64] = windows[arc[firsts] == arc[np.minimum(windows[:, -1], len(continues))]]
    return whole
