"""SNMP against net-snmp's agent, and against one of our own for what net-snmp will not send."""

import asyncio
import os
import socket
import struct
import subprocess
import time
from contextlib import asynccontextmanager, suppress

import pytest

from adapters.errors import Refused, SourceError, Unreachable
from simulators.snmp import respond_with
from tests.support.servers import program, until
from tests.support.sources import given, opened, poll

OWN = "1.3.6.1.4.1.32473.9"
CONFIG = f"""
rocommunity sesame 127.0.0.1
createUser strong SHA-256 auth-secret AES priv-secret
createUser plain SHA auth-secret
rouser strong priv
rouser plain auth
override .{OWN}.1.0 integer 12400
override .{OWN}.2.0 octet_str "41.5 C"
override .{OWN}.3.0 integer 2
"""
FIELDS = {
    "voltage_v": {"path": f".{OWN}.1.0", "unit": "mV"},
    "temperature_c": f"{OWN}.2.0",
    "on_battery": {"path": f"{OWN}.3.0", "values": {"1": False, "2": True}},
    "satellites": f"{OWN}.4.0",
}
STRONG = {"username": "strong", "password": "auth-secret", "auth": "sha256", "privacy_password": "priv-secret"}


class Agent:
    def __init__(self, folder):
        with socket.socket(type=socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            self.address = f"127.0.0.1:{free.getsockname()[1]}"
        self.folder, self.process = folder, None
        self.table = {"type": "snmp", "url": f"udp://{self.address}"}
        (folder / "conf").write_text(CONFIG)

    async def restart(self):
        self.stop()
        log, self.started = self.folder / "log", time.monotonic()
        command = [
            program("snmpd"),
            "-f",
            "-Lo",
            "-C",
            "-I",
            "-smux",
            "-c",
            self.folder / "conf",
            f"udp:{self.address}",
        ]
        environment = os.environ | {"SNMP_PERSISTENT_DIR": str(self.folder / "state"), "MIBS": ""}
        with log.open("w") as output:
            self.process = subprocess.Popen(command, stdout=output, stderr=output, env=environment)
        await until(lambda: "NET-SNMP version" in log.read_text())

    def stop(self):
        if self.process:
            self.process.terminate()
            self.process.wait(60)


@pytest.fixture
async def agent(tmp_path):
    agent = Agent(tmp_path)
    try:
        await agent.restart()
        yield agent
    finally:
        agent.stop()


@pytest.mark.parametrize(
    "login",
    [
        {"community": "sesame"},
        {"community": "sesame", "version": 1},
        {"username": "plain", "password": "auth-secret"},
        STRONG,
    ],
)
async def test_uptime_and_mapped_oids(agent, login):
    harvest = await poll(agent.table | login, fields=FIELDS)
    values = given(harvest.readings[0])
    assert 0 <= values.pop("uptime_s") <= time.monotonic() - agent.started
    assert values == {"status": "ok", "voltage_v": 12.4, "temperature_c": 41.5, "on_battery": True}
    assert harvest.problems == ["satellites: not found"]


async def test_wrong_secrets(agent):
    with pytest.raises(Unreachable, match="wrong community"):
        await poll(agent.table, timeout=0.5)
    for wrong in ({"password": "not-the-secret"}, {"username": "nobody"}):
        with pytest.raises(Refused):
            await poll(agent.table | STRONG | wrong)


async def test_v3_carries_on_when_the_agent_comes_back_as_another(agent):
    async with opened(agent.table | STRONG, timeout=6) as source:
        await source.poll()
        await agent.restart()  # with no saved state it takes a new engine id, as a spare would have
        with suppress(SourceError):
            await source.poll()
        assert (await source.poll()).readings[0].uptime_s <= time.monotonic() - agent.started


async def test_an_opaque_float_from_net_snmp(agent):
    load = await poll(agent.table, community="sesame", fields={"latency_s": "1.3.6.1.4.1.2021.10.1.6.1"})  # laLoadFloat
    assert (load.problems, type(load.readings[0].latency_s)) == ([], float)


@asynccontextmanager
async def odd_agent(value, versions=(0, 1)):
    """Yields the table of a source whose agent answers every OID with the encoded `value`."""
    asked = []

    class Protocol(asyncio.DatagramProtocol):
        def datagram_received(self, data, address):
            asked.append(data[4])
            if reply := respond_with(data, lambda oid: value, "public", versions):
                transport.sendto(reply, address)

    transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(Protocol, local_addr=("127.0.0.1", 0))
    try:
        yield {"type": "snmp", "url": f"udp://127.0.0.1:{transport.get_extra_info('sockname')[1]}"}, asked
    finally:
        transport.close()


@pytest.mark.parametrize("version", ["1", "2c"])
@pytest.mark.parametrize(
    ("encoded", "number"),
    [
        (b"\x43\x04\x7f\xff\xff\xfe", 2**31 - 2),
        (b"\x43\x04\x80\0\0\0", 2**31),
        (b"\x43\x05\0\x80\0\0\0", 2**31),
        (b"\x41\x02\xff\xc8", 65480),
        (b"\x42\x01\xc8", 200),
        (b"\x02\x01\xc8", -56),
        (b"\x44\x07\x9f\x78\x04" + struct.pack(">f", 13.7), 13.7),
        (b"\x44\x0b\x9f\x79\x08" + struct.pack(">d", -13.7), -13.7),
        (b"\x44\x05\x9f\x7b\x02\xff\xc8", 65480),
        (b"\x44\x04\x9f\x7a\x01\xc8", -56),
    ],
)
async def test_numbers_as_agents_encode_them(version, encoded, number):
    async with odd_agent(encoded) as (table, _):
        harvest = await poll(table, version=version, fields={"uptime_s": {"path": f"{OWN}.1.0", "offset": 100}})
    assert harvest.readings[0].uptime_s == pytest.approx(number + 100, abs=1e-6)


async def test_an_agent_that_speaks_only_v1_is_found_and_remembered():
    async with odd_agent(b"\x43\x01\x64", versions=(0,)) as (table, asked), opened(table, timeout=1) as source:
        assert (await source.poll()).readings[0].uptime_s == 1
        asked.clear()
        await source.poll()
    assert set(asked) == {0}
