"""SNMP values as agents really encode them."""

import struct
from functools import cache
from typing import Any

_NO_VALUE = ("NoSuchObject", "NoSuchInstance", "EndOfMibView", "Null")
# net-snmp wraps the types that SNMP lacks in an Opaque: a tag of two bytes, a length, and the number.
_FLOATS = {b"\x9f\x78\x04": ">f", b"\x9f\x79\x08": ">d"}
_IS_SIGNED = {b"\x9f\x76": False, b"\x9f\x7a": True, b"\x9f\x7b": False}


def plain_value(value: Any) -> float | str | None:
    """Return one of pysnmp's values as a number or text, or None where the agent has none."""
    kind = type(value).__name__
    if kind in _NO_VALUE:
        return None
    if hasattr(value, "asOctets"):
        octets = bytes(value.asOctets())
        if kind == "Opaque" and len(octets) > 3 and octets[2] == len(octets) - 3:
            if octets[:3] in _FLOATS:
                return float(f"{struct.unpack(_FLOATS[octets[:3]], octets[3:])[0]:.{7 if octets[2] == 4 else 17}g}")
            if octets[:2] in _IS_SIGNED:
                return int.from_bytes(octets[3:], signed=_IS_SIGNED[octets[:2]])
        return octets.decode(errors="replace").strip("\0")
    try:
        return int(value)
    except TypeError:
        return str(value)


@cache
def accept_unpadded_counters() -> None:
    """Have pyasn1 read counters, gauges and ticks as unsigned.

    Many agents leave out the zero byte before a high first bit. pysnmp would find the number negative and drop
    the whole reply, so a station would fall silent on its 249th day.
    """
    from pyasn1.codec.ber import decoder
    from pyasn1.type import tag, univ

    class Unsigned(decoder.IntegerPayloadDecoder):  # type: ignore[misc]
        def valueDecoder(self, substrate: Any, spec: Any, tags: Any, length: int, *rest: Any, **options: Any) -> Any:
            return super().valueDecoder(substrate, spec, tags, length, *rest, **options, size=length)

        def _createComponent(self, spec: Any, tags: Any, value: int, size: int, **options: Any) -> Any:
            unsigned = tags[0].tagClass == tag.tagClassApplication
            return super()._createComponent(spec, tags, value % 256**size if unsigned else value, **options)

    decoder.TYPE_MAP[univ.Integer.typeId] = Unsigned()
