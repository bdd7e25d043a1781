"""Which observation types make up a signal, and the frequency that it is sent on."""

from collections.abc import Sequence
from typing import NamedTuple

_L1, _L2, _L5, _E5B, _E5, _E6 = 1575.42, 1227.60, 1176.45, 1207.14, 1191.795, 1278.75
_B1I = 1561.098
_MHZ = {
    "G": {"1": _L1, "2": _L2, "5": _L5},
    "E": {"1": _L1, "5": _L5, "6": _E6, "7": _E5B, "8": _E5},
    "R": {"1": 1602.0, "2": 1246.0, "3": 1202.025, "4": 1600.995, "6": 1248.06},
    "C": {"1": _L1, "2": _B1I, "5": _L5, "6": 1268.52, "7": _E5B, "8": _E5},
    "J": {"1": _L1, "2": _L2, "5": _L5, "6": _E6},
    "I": {"1": _L1, "5": _L5, "9": 2492.028},
    "S": {"1": _L1, "5": _L5},
}
_GLONASS_CHANNEL_MHZ = {"1": 0.5625, "2": 0.4375}
SYSTEMS = "GERCJIS"


class Columns(NamedTuple):
    """Where a signal's values are among a satellite's types."""

    code: int | None
    phase: int | None
    strength: int | None


def signals_in(system: str, types: Sequence[str]) -> dict[str, Columns]:
    """Name each signal as version 3 does. In version 2 the codes of a band share its phase and strength."""
    place = {kind: index for index, kind in enumerate(types)}
    signals = {}
    for kind in types:
        if len(kind) == 3 and kind[0] in "CL":
            signals[kind[1:]] = Columns(*(place.get(letter + kind[1:]) for letter in "CLS"))
        elif len(kind) == 2 and kind[0] in "CP" and kind[1].isdigit():
            band = kind[1]
            mode = ("W" if system == "G" else "P") if kind[0] == "P" else "C" if band in "12" else "X"
            signals[band + mode] = Columns(place[kind], place.get(f"L{band}"), place.get(f"S{band}"))
    return signals


def frequency_mhz(system: str, signal: str, version: float, glonass_channel: int | None) -> float | None:
    band = signal[0]
    if system == "C" and band == "1" and version < 3.03:  # B1I was numbered 1 then
        return _B1I
    if system == "R" and band in _GLONASS_CHANNEL_MHZ:
        return None if glonass_channel is None else _MHZ["R"][band] + glonass_channel * _GLONASS_CHANNEL_MHZ[band]
    return _MHZ[system].get(band)
