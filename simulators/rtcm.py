"""RTCM 3 epochs: MSM4 for four constellations, with real headers and zeros for the observations, and 1033."""

from simulators.receiver import Receiver
from simulators.sky import WEEK, constellations, gps_time

LATENCY_S = 0.25
_MSM4 = {"GPS": 1074, "GLONASS": 1084, "Galileo": 1094, "BeiDou": 1124}
_MSM4_SATELLITE_BITS, _MSM4_CELL_BITS = 18, 48


def _crc_of_byte(byte: int) -> int:
    crc = byte << 16
    for _ in range(8):
        crc = (crc << 1) ^ (0x1864CFB if crc & 0x800000 else 0)
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def frame(payload: bytes) -> bytes:
    message, crc = b"\xd3" + len(payload).to_bytes(2) + payload, 0
    for byte in message:
        crc = (crc << 8 & 0xFFFFFF) ^ _CRC_TABLE[crc >> 16 ^ byte]
    return message + crc.to_bytes(3)


KEEP_ALIVE = frame(b"")


def pack(*fields: tuple[int, int]) -> bytes:
    """Each field is a value and its width in bits."""
    bits = "".join(f"{value:0{width}b}" for value, width in fields if width)
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8)


def msm(number: int, epoch_time: int, satellites: list[int], more: bool) -> bytes:
    count = len(satellites)
    header = (number, 12), (0, 12), (epoch_time, 30), (more, 1), (0, 18)
    masks = (sum(1 << 64 - satellite for satellite in satellites), 64), (1 << 30, 32), (2**count - 1, count)
    return frame(pack(*header, *masks, (0, count * (_MSM4_SATELLITE_BITS + _MSM4_CELL_BITS))))


def descriptor(model: str, firmware: str, serial: str) -> bytes:
    texts = (text.encode() for text in ("SIMULATED", "1", model, firmware, serial))
    antenna, *rest = (bytes([len(text)]) + text for text in texts)
    return frame(pack((1033, 12), (0, 12)) + antenna + b"\0" + b"".join(rest))


def _epoch_time(system: str, utc: float) -> int:
    if system == "GLONASS":
        day, seconds = divmod(utc + 3 * 3600, 86400)
        return (int(day) + 4) % 7 << 27 | int(1000 * seconds)
    return int(1000 * ((gps_time(utc)[1] - (14 if system == "BeiDou" else 0)) % WEEK))


def epoch(receiver: Receiver, now: float) -> bytes:
    sample = receiver.sample(now)
    observations = (
        msm(_MSM4[system], _epoch_time(system, now - LATENCY_S), numbers, system != "BeiDou")
        for system, numbers in constellations(sample).items()
    )
    return descriptor(receiver.model, "1.0", sample.serial) + b"".join(observations)
