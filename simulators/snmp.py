"""An SNMP v2c agent that answers GET. Its own OIDs are under the enterprise number kept for examples, not a maker's."""

import asyncio
from collections.abc import Callable, Container
from contextlib import suppress
from functools import partial
from typing import Any, cast

from simulators.receiver import Receiver, Sample
from simulators.site import HOST, PASSWORD, Site

_UPTIME = "1.3.6.1.2.1.1.3.0"
_VOLTAGE, _TEMPERATURE, _SATELLITES, _SERIAL = (f"1.3.6.1.4.1.32473.1.{number}.0" for number in range(1, 5))
_FIELDS = {
    "voltage_v": {"path": _VOLTAGE, "unit": "mV"},
    "temperature_c": {"path": _TEMPERATURE, "scale": 0.1},
    "satellites": _SATELLITES,
    "serial": _SERIAL,
}
_INTEGER, _STRING, _OID, _SEQUENCE, _TICKS, _NO_SUCH_OBJECT, _GET, _RESPONSE = 2, 4, 6, 0x30, 0x43, 0x80, 0xA0, 0xA2


def _encode(tag: int, *parts: bytes) -> bytes:
    content = b"".join(parts)
    return (
        bytes([tag]) + (bytes([len(content)]) if len(content) < 128 else b"\x82" + len(content).to_bytes(2)) + content
    )


def _number(value: int, tag: int = _INTEGER) -> bytes:
    return _encode(tag, value.to_bytes((value + (value < 0)).bit_length() // 8 + 1, signed=True))


def _items(data: bytes) -> list[tuple[int, bytes]]:
    items = []
    while data:
        extra = data[1] - 128 if data[1] > 128 else 0
        end = 2 + extra + (int.from_bytes(data[2 : 2 + extra]) if extra else data[1])
        items.append((data[0], data[2 + extra : end]))
        data = data[end:]
    return items


def _dotted(oid: bytes) -> str:
    arcs, arc = list(divmod(oid[0], 40)), 0
    for byte in oid[1:]:
        arc = arc << 7 | byte & 127
        if byte < 128:
            arcs.append(arc)
            arc = 0
    return ".".join(map(str, arcs))


def respond_with(
    request: bytes, value_of: Callable[[str], bytes], community: str, versions: Container[int] = (1,)
) -> bytes | None:
    """Return the reply to a GET, given each OID's encoded value. Version 0 is SNMP v1, and 1 is v2c."""
    (_, version), (_, given), (kind, pdu) = _items(_items(request)[0][1])
    if version[0] not in versions or (given, kind) != (community.encode(), _GET):
        return None
    (_, request_id), _, _, (_, asked) = _items(pdu)
    oids = [_items(binding)[0][1] for _, binding in _items(asked)]
    answers = (_encode(_SEQUENCE, _encode(_OID, oid), value_of(_dotted(oid))) for oid in oids)
    reply = _encode(_RESPONSE, _encode(_INTEGER, request_id), _number(0), _number(0), _encode(_SEQUENCE, *answers))
    return _encode(_SEQUENCE, _number(version[0]), _encode(_STRING, given), reply)


def respond(request: bytes, sample: Sample) -> bytes | None:
    values = {
        _UPTIME: _number(int(100 * sample.uptime_s) % 2**32, _TICKS),
        _VOLTAGE: _number(round(1000 * sample.voltage_v)),
        _TEMPERATURE: _number(round(10 * sample.temperature_c)),
        _SATELLITES: _number(sample.satellites),
        _SERIAL: _encode(_STRING, sample.serial.encode()),
    }
    return respond_with(request, lambda oid: values.get(oid, _encode(_NO_SUCH_OBJECT)), PASSWORD)


class Agent(asyncio.DatagramProtocol):
    def __init__(self, site: Site, receiver: Receiver) -> None:
        self._site = site
        self._receiver = receiver

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.DatagramTransport, transport)

    def datagram_received(self, data: bytes, addr: Any) -> None:
        now = self._site.fleet.now()
        # UDP's checksum turns a garbled packet into a lost one.
        if self._site.is_sending(self._receiver) and "garbled_reply" not in self._receiver.state(now).faults:
            with suppress(ValueError, IndexError, OverflowError):
                if reply := respond(data, self._receiver.sample(now)):
                    self._transport.sendto(reply, addr)


async def start(site: Site, receivers: list[Receiver]) -> None:
    for receiver in receivers:
        loop = asyncio.get_running_loop()
        transport, _ = await loop.create_datagram_endpoint(partial(Agent, site, receiver), local_addr=(HOST, 0))
        site.stack.callback(transport.close)
        url = f"udp://{HOST}:{transport.get_extra_info('sockname')[1]}"
        site.add_source(receiver, type="snmp", url=url, community=PASSWORD, fields=dict(_FIELDS))
