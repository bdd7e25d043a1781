"""The values of a stretch of epochs, as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from adapters.rinex.epochs import Epoch, lines_per_satellite
from adapters.rinex.header import ANY_SYSTEM, Preamble
from adapters.rinex.signals import SYSTEMS
from adapters.rinex.unpack import Damaged

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
_FIELD, _NUMBER = 16, 14  # columns: a number, a loss-of-lock digit and a strength digit
_POINT = 10
_THOUSANDTHS = np.array([*(10.0**power for power in range(12, 2, -1)), 0, 100, 10, 1])
_SPACE, _ZERO = ord(" "), ord("0")


@dataclass(frozen=True, slots=True)
class Tracks:
    """One system's records, ordered by satellite and then by time."""

    system: str
    types: tuple[str, ...]
    scales: list[int]
    satellite: NDArray[np.int64]
    time: Floats
    fields: NDArray[np.uint8]  # by record, type and column

    def part(self, chosen: Flags) -> "Tracks":
        return replace(self, satellite=self.satellite[chosen], time=self.time[chosen], fields=self.fields[chosen])

    def values(self, column: int | None) -> Floats:
        """Return one type's values, with NaN where the file has a blank or a zero."""
        if column is None:
            return np.full(len(self.time), np.nan)
        try:
            values = _numbers(self.fields[:, column, :_NUMBER].T.copy()) / self.scales[column]
        except ValueError:
            raise Damaged(f"it is damaged: a value of {self.types[column]} is not a number") from None
        return np.where((values == 0) | (np.abs(values) >= 1e10), np.nan, values)

    def lost_lock(self, column: int | None) -> Flags:
        if column is None:
            return np.zeros(len(self.time), bool)
        lost: Flags = self.fields[:, column, _NUMBER] % 2 == 1  # a blank's code is even, as are those of even digits
        return lost


def tracks_in(epochs: list[Epoch], preamble: Preamble) -> Iterator[Tracks]:
    lines, rows = [line for epoch in epochs for line in epoch.lines], lines_per_satellite(preamble)
    time = np.repeat([epoch.time for epoch in epochs], [len(epoch.lines) // rows for epoch in epochs])
    if preamble.version < 3:
        ids = np.frombuffer(b"".join(epoch.satellites for epoch in epochs), np.uint8).reshape(-1, 3)
        text = _letters(lines, 5 * _FIELD).reshape(len(ids), -1)
    else:
        text = _letters(lines, 3 + _FIELD * max(map(len, preamble.types.values())))
        ids, text = text[:, :3], text[:, 3:]
    # Version 2 may leave out the G.
    letter = np.where(ids[:, 0] == _SPACE, ord("G"), ids[:, 0])
    digits = np.clip(ids[:, 1:].astype(np.int64) - _ZERO, 0, 9)
    satellite = 10 * digits[:, 0] + digits[:, 1]
    for system in SYSTEMS:
        types = preamble.types.get(system) or preamble.types.get(ANY_SYSTEM)
        records = np.flatnonzero(letter == ord(system))
        if types and len(records):
            records = records[np.argsort(satellite[records], kind="stable")]
            fields = text[records, : _FIELD * len(types)].reshape(len(records), len(types), _FIELD)
            scales = [preamble.scales.get((system, kind), preamble.scales.get((system, ""), 1)) for kind in types]
            yield Tracks(system, types, scales, satellite[records], time[records], fields)


def _letters(lines: list[bytes], width: int) -> NDArray[np.uint8]:
    return np.array(lines, f"S{width}").view(np.uint8).reshape(len(lines), width)


def _numbers(text: NDArray[np.uint8]) -> Floats:
    """Read the number down each column, with 0 for a blank. Adding up digits is much quicker than parsing."""
    digits, blank = text - np.uint8(_ZERO), text <= _SPACE
    is_digit = digits < 10
    values: Floats = np.einsum("i,ij", _THOUSANDTHS, digits * is_digit) / 1000
    usual = (text[_POINT] == ord(".")) & ((is_digit | blank).sum(axis=0, dtype=np.uint8) == _NUMBER - 1)
    odd = ~(usual | blank.all(axis=0))  # negative, out of line, or no number
    values[odd] = text.T[odd].view(f"S{_NUMBER}")[:, 0].astype(float)
    return values
