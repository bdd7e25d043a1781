"""SNMP against net-snmp's agent."""

import os
import socket
import subprocess
import time
from contextlib import suppress

import pytest

from adapters.errors import Refused, SourceError, Unreachable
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


@pytest.mark.parametrize("login", [{"community": "sesame"}, {"username": "plain", "password": "auth-secret"}, STRONG])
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
