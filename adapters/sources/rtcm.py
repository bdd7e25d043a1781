"""A station's health from RTCM 3: the frames are checked, and only their headers are read."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from adapters import trace
from adapters.positions import Position, from_cartesian
from adapters.sources.base import Harvest
from adapters.sources.rules import plausible
from adapters.sources.stream import Decoder
from collector.reading import Reading

_PREAMBLE = 0xD3
_POLYNOMIAL = 0x1864CFB
_LONGEST_FRAME = 3 + 1023 + 3
_DESCRIPTOR = 1033
_POSITIONS, _POSITION_BYTES = (1005, 1006), 19
_GPS, _GLONASS, _SBAS, _BEIDOU = 107, 108, 110, 112  # an MSM's number without its last digit
_MSM = frozenset(10 * system + kind for system in range(107, 114) for kind in range(1, 8))
_MSM_HEADER_BYTES = 18  # as far as the satellite mask
_LEGACY_SATELLITE_BITS = {1001: 58, 1002: 74, 1003: 101, 1004: 125, 1009: 64, 1010: 79, 1011: 107, 1012: 130}
_FIRST_LEGACY_SBAS = 40

_DAY_MS = 86_400_000
_LEAP_SECONDS = 18  # GPS time less UTC, since 2017
_AHEAD_OF_UTC_MS = {_GLONASS: 3 * 3_600_000, _BEIDOU: (_LEAP_SECONDS - 14) * 1000}
_PLAUSIBLE_LATENCY_MS = 600_000  # beyond this it is a replay or a wrong clock
_SYSTEM_GONE_S = 35.0  # the slowest usual rate is one epoch in 30 s
_TOLERATED_DAMAGE = 0.1


@cache
def _parity_masks() -> tuple[int, ...]:
    """A CRC is linear: each bit of the remainder is the parity of a fixed choice of the frame's bits."""
    remainders, remainder = [], 1
    for _ in range(8 * _LONGEST_FRAME):
        remainders.append(f"{remainder:024b}")
        remainder = remainder << 1 ^ (_POLYNOMIAL if remainder >> 23 else 0)
    return tuple(int("".join(column), 2) for column in zip(*reversed(remainders), strict=True))


def is_intact(frame: bytes) -> bool:
    """CRC-24Q in 24 operations on one long integer, instead of a step of Python for each byte."""
    bits = int.from_bytes(frame)
    for mask in _parity_masks():  # noqa: SIM110 (a generator costs a quarter more)
        if (bits & mask).bit_count() & 1:
            return False
    return True


class Framer:
    """Finds frames among junk, and holds back less than one frame."""

    def __init__(self) -> None:
        self.pending = b""
        self.damaged = 0
        self._in_step = False

    def payloads(self, data: bytes) -> Iterator[bytes]:
        data = self.pending + data
        position, size = 0, len(data)
        while (start := data.find(_PREAMBLE, position)) >= 0:
            # Other protocols may share the stream, so only a frame that follows a good one can count as damaged.
            self._in_step &= start == position
            length = data[start + 1] << 8 | data[start + 2] if start + 3 <= size else 0
            end = start + length + 6
            if length < 1024 and end > size:
                self.pending = data[start:]
                return
            if length < 1024 and is_intact(data[start:end]):
                position, self._in_step = end, True
                yield data[start + 3 : end - 3]
            else:
                self.damaged += self._in_step
                position, self._in_step = start + 1, False
        self._in_step &= position == size
        self.pending = b""


def read_descriptor(payload: bytes) -> dict[str, str | None]:
    """Message 1033: five counted strings, with a set-up byte after the first."""
    strings, position = [], 3
    for index in range(5):
        if position >= len(payload) or (end := position + 1 + payload[position]) > len(payload):
            return {}
        strings.append(payload[position + 1 : end].decode("latin-1").strip("\0 "))
        position = end + (index == 0)
    return {
        name: plausible(name, text) for name, text in zip(("model", "firmware", "serial"), strings[2:], strict=True)
    }


def read_position(payload: bytes) -> Position | None:
    """Message 1005 or 1006: X, Y and Z in 0.1 mm, as signed numbers of 38 bits that end 40 bits apart."""
    bits = int.from_bytes(payload[:_POSITION_BYTES])
    x, y, z = (((bits >> shift & 2**38 - 1) ^ 2**37) - 2**37 for shift in (80, 40, 0))
    return from_cartesian(x / 1e4, y / 1e4, z / 1e4)


@dataclass(slots=True)
class _Sky:
    """One constellation at its latest epoch."""

    epoch_ms: int = -1
    mask: int = 0
    heard_at: float = 0.0
    from_msm: bool = False


class RtcmDecoder(Decoder):
    complaint = "no valid RTCM 3 frame"

    def __init__(self) -> None:
        self._framer = Framer()
        self._numbers: Counter[int] = Counter()
        self._identity: dict[str, str | None] = {}
        self._position: Position | None = None
        self._skies: dict[int, _Sky] = {}
        self._epochs = 0
        self._satellites: int | None = None
        self._delay_ms, self._delays = 0.0, 0

    def feed(self, data: bytes, now: float) -> None:
        for payload in self._framer.payloads(data):
            number = payload[0] << 4 | payload[1] >> 4 if len(payload) > 1 else 0
            if not number:
                self.idle_bytes += len(payload) + 6  # an empty frame is how some relays keep a connection open
                continue
            self.messages += 1
            self._numbers[number] += 1
            if number in _MSM and len(payload) >= _MSM_HEADER_BYTES:
                header = int.from_bytes(payload[:_MSM_HEADER_BYTES])
                system = number // 10
                epoch_ms = header >> 90 & (2**27 - 1 if system == _GLONASS else 2**30 - 1)
                self._observe(system, epoch_ms, header >> 7 & 2**64 - 1, now, msm=True)
                self._end_message(bool(header >> 89 & 1), now)
            elif number in _LEGACY_SATELLITE_BITS:
                self._read_legacy(number, payload, now)
            elif number == _DESCRIPTOR:
                self._identity = read_descriptor(payload) or self._identity
            elif number in _POSITIONS and len(payload) >= _POSITION_BYTES:
                self._position = read_position(payload)

    @property
    def complete(self) -> bool:
        # The first epoch was probably joined half-way.
        return self._epochs > 1 and bool(self._identity)

    def harvest(self, station: str, now: float) -> Harvest:
        damaged, total = self._framer.damaged, self._framer.damaged + self.messages
        spoiled = damaged > max(1, _TOLERATED_DAMAGE * total)
        satellites = self._satellites
        latency_s = round(self._delay_ms / self._delays / 1000, 3) if self._delays else None
        if trace.current():
            self._explain(latency_s)
        reading = Reading(
            station,
            status="ok" if satellites and not spoiled else "degraded",
            satellites=satellites,
            latency_s=latency_s,
            model=self._identity.get("model"),
            serial=self._identity.get("serial"),
            firmware=self._identity.get("firmware"),
        )
        self.messages = self._framer.damaged = self._delays = 0
        self._delay_ms, self.ready, self._satellites = 0.0, False, None
        self._numbers.clear()
        problems = [f"at least {damaged} of {total} frames were corrupt"] if spoiled else []
        return Harvest([reading], problems, position=self._position)

    def _read_legacy(self, number: int, payload: bytes, now: float) -> None:
        system, time_bits = (_GPS, 30) if number <= 1004 else (_GLONASS, 27)
        bits, left = int.from_bytes(payload), 8 * len(payload) - 24 - time_bits - 10
        if left < 0:
            return
        header, width = bits >> left, _LEGACY_SATELLITE_BITS[number]
        epoch_ms, more, count = header >> 10 & 2**time_bits - 1, bool(header >> 9 & 1), header >> 4 & 31
        if count * width > left:
            return
        own = sbas = 0
        for index in range(count):
            satellite = bits >> left - index * width - 6 & 63
            if satellite >= _FIRST_LEGACY_SBAS:
                sbas |= 1 << 63 - (satellite - _FIRST_LEGACY_SBAS)
            else:
                own |= 1 << 64 - satellite  # its place in an MSM's mask
        if sbas and system == _GPS:
            self._observe(_SBAS, epoch_ms, sbas, now, msm=False)
        self._observe(system, epoch_ms, own, now, msm=False)
        self._end_message(more, now)

    def _observe(self, system: int, epoch_ms: int, mask: int, now: float, *, msm: bool) -> None:
        sky = self._skies.get(system) or self._skies.setdefault(system, _Sky())
        if sky.from_msm and not msm and now - sky.heard_at <= _SYSTEM_GONE_S:
            return  # the two kinds can differ by a satellite, and a count must not flicker between them
        if epoch_ms == sky.epoch_ms and msm == sky.from_msm:
            sky.mask |= mask  # one epoch may come in several messages, and in several formats
        else:
            sky.epoch_ms, sky.mask = epoch_ms, mask
            utc_ms = epoch_ms - _AHEAD_OF_UTC_MS.get(system, 1000 * _LEAP_SECONDS)
            delay_ms = (1000 * now - utc_ms + _DAY_MS / 2) % _DAY_MS - _DAY_MS / 2
            if abs(delay_ms) < _PLAUSIBLE_LATENCY_MS:
                self._delay_ms += delay_ms
                self._delays += 1
        sky.heard_at, sky.from_msm = now, msm

    def _end_message(self, more: bool, now: float) -> None:
        # Counted as an epoch ends, or for want of an end, since some encoders always say that more follows.
        if not (more and self.ready):
            self._satellites = self._count(now)
        if not more:
            self._epochs += 1
            self.ready = True

    def _count(self, now: float) -> int:
        return sum(sky.mask.bit_count() for sky in self._skies.values() if now - sky.heard_at <= _SYSTEM_GONE_S)

    def _explain(self, latency_s: float | None) -> None:
        trace.note("RTCM messages: " + ", ".join(f"{number} ({n})" for number, n in sorted(self._numbers.items())))
        if not self._identity:
            trace.note("model, serial and firmware need message 1033; a longer --timeout may catch one")
        if self._satellites is None:
            trace.note("satellites and latency need MSM, 1001-1004 or 1009-1012")
        elif latency_s is None:
            trace.note("no latency: the stream's time is over 10 minutes from this host's")
