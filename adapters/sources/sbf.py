"""Septentrio Binary Format, free of I/O: blocks among text and junk, and a reading from the few that tell of health."""

import struct
from binascii import crc_hqx
from collections.abc import Callable
from typing import Any

from adapters.errors import Unreadable
from adapters.sources.base import Harvest
from adapters.sources.rules import plausible
from collector.reading import Reading

CHANNELS, STATUS, MEASUREMENTS, DISKS, POWER, SETUP = 4013, 4014, 4027, 4059, 4101, 5902

_SYNC = b"$@"
_HEADER = struct.Struct("<2xHHH")
_SHORTEST_BLOCK = 16
_LONGEST_BLOCK = 8192  # a longer one is none of ours, and waiting for it would let a false sync stall us
_KEPT_TEXT = 4096
_ANTENNA_OVERCURRENT = 1 << 5
_NO_USAGE, _NO_VOLTAGE = 2**48 - 1, 4095
_TRACKING = 3


class Scanner:
    """Keeps the latest block of each kind that we read, and the end of the text between blocks."""

    def __init__(self) -> None:
        self.blocks: dict[int, bytes] = {}
        self.text = b""
        self.pending = b""

    def feed(self, data: bytes, *, last: bool = False) -> None:
        """With `last`, nothing more will come, so a block that is still open was never one."""
        data, text = self.pending + data, [self.text]
        taken = position = 0
        held = len(data) - data.endswith(b"$")
        while (start := data.find(_SYNC, position)) >= 0:
            whole_header = start + _HEADER.size <= len(data)
            crc, number, length = _HEADER.unpack_from(data, start) if whole_header else (0, 0, _SHORTEST_BLOCK)
            position = start + 1
            if length % 4 or not _SHORTEST_BLOCK <= length <= _LONGEST_BLOCK:
                continue
            if start + length > len(data):
                if last:
                    continue
                held = start
                break
            if crc_hqx(data[start + 4 : start + length], 0) == crc:
                if number & 0x1FFF in _READERS:
                    self.blocks[number & 0x1FFF] = data[start : start + length]
                text.append(data[taken:start])
                taken = position = start + length
        held = max(held, taken)
        self.text = b"".join([*text, data[taken:held]])[-_KEPT_TEXT:]
        self.pending = data[held:]


def _status(block: bytes) -> dict[str, Any]:
    # Of the error bits, the one for software stays set until an operator clears it, and most tell of load or set-up.
    uptime, errors, temperature = struct.unpack_from("<I4xI3xB", block, 16)
    return {
        "status": "degraded" if errors & _ANTENNA_OVERCURRENT else "ok",
        "uptime_s": None if uptime == 2**32 - 1 else uptime,
        "temperature_c": temperature - 100 if temperature else None,
    }


def _setup(block: bytes) -> dict[str, Any]:
    def text(offset: int, length: int) -> str:
        return block[offset : offset + length].partition(b"\0")[0].decode("latin-1")

    revision = block[5] >> 5
    return {"serial": text(156, 20), "firmware": text(196, 20), "model": text(328, 40) if revision >= 3 else None}


def _disks(block: bytes) -> dict[str, Any]:
    for index in range(block[14]):
        flags, high, low, megabytes = struct.unpack_from("<xBHII", block, 20 + index * block[15])
        used = high << 32 | low
        if flags & 1 and megabytes and used != _NO_USAGE:
            return {"storage_free_pct": round(max(0.0, 100 - 100 * used / (megabytes * 2**20)), 2)}
    return {}


def _power(block: bytes) -> dict[str, Any]:
    level = struct.unpack_from("<H", block, 14)[0] >> 4
    return {"voltage_v": None if level == _NO_VOLTAGE else level / 40}


def _channels(block: bytes) -> dict[str, Any]:
    """A channel may only be searching, so count those on which some signal is tracked."""
    count, satellite_size, state_size = block[14:17]
    position, tracked = 20, 0
    for _ in range(count):
        states, position = block[position + 9], position + satellite_size
        words = [struct.unpack_from("<H", block, position + n * state_size + 2)[0] for n in range(states)]
        tracked += any(word >> shift & 3 == _TRACKING for word in words for shift in range(0, 16, 2))
        position += states * state_size
    return {"satellites": tracked}


# A later block overrides an earlier one's value.
_READERS: dict[int, Callable[[bytes], dict[str, Any]]] = {
    MEASUREMENTS: lambda block: {"satellites": block[14]},
    CHANNELS: _channels,
    STATUS: _status,
    SETUP: _setup,
    DISKS: _disks,
    POWER: _power,
}


def read_blocks(station: str, blocks: dict[int, bytes]) -> Harvest:
    values: dict[str, Any] = {}
    problems = []
    for number, read in _READERS.items():
        try:
            found = read(blocks[number]) if number in blocks else {}
        except (struct.error, IndexError, ValueError):
            problems.append(f"SBF block {number} is shorter than its contents")
        else:
            values |= {field: plausible(field, raw) for field, raw in found.items()}
    if not values:
        raise Unreadable("; ".join(problems) or "it sent no valid SBF status block")
    return Harvest([Reading(station, **values)], problems)
