"""A PolaRx5's command port, which wants a login.

The blocks and replies follow Septentrio's guide, and PowerStatus a public client. These are guesses: that the text
comes before the blocks, the power source's code, and the reply to an unknown block's name.
"""

import struct
from dataclasses import dataclass, field

from simulators.receiver import Receiver
from simulators.site import PASSWORD, USERNAME, Answer, Site
from simulators.sky import gps_time

_PROMPT = b"IP10>"
_DISK_MB = 16_000


def _crc_of_byte(byte: int) -> int:
    crc = byte << 8
    for _ in range(8):
        crc = (crc << 1) ^ (0x11021 if crc & 0x8000 else 0)
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def block(number: int, body: bytes, now: float, revision: int = 0) -> bytes:
    """`body` is what follows the time stamp."""
    week, seconds = gps_time(now)
    body += bytes(-(len(body) + 14) % 4)
    covered, crc = struct.pack("<HHIH", revision << 13 | number, len(body) + 14, int(1000 * seconds), week) + body, 0
    for byte in covered:
        crc = (crc << 8 & 0xFFFF) ^ _CRC_TABLE[crc >> 8 ^ byte]
    return b"$@" + struct.pack("<H", crc) + covered


def blocks(receiver: Receiver, now: float) -> dict[str, bytes]:
    sample = receiver.sample(now)
    status = struct.pack(
        "<BBIIIBBBB", 20, 0, int(sample.uptime_s), 0x2F2, 0, 0, 4, 1, round(sample.temperature_c) + 100
    )
    labels = sample.serial.encode(), b"SSRC7", b"5.5.0", receiver.model.encode()
    setup = struct.pack("<2x60s80x20s20s20s112x40s56x", receiver.station.encode(), *labels)
    used = round(_DISK_MB * 2**20 * (1 - sample.storage_free_pct / 100))
    disk = struct.pack("<BB4xBBHIIBB2x", 1, 16, 1, 1, used >> 32, used & 0xFFFFFFFF, _DISK_MB, 0, 0)
    states = [3] * sample.satellites + [1, 1]  # two channels are still searching
    channels = b"".join(struct.pack("<B8xB2x2xH4x", number, 1, state) for number, state in enumerate(states, 1))
    return {
        "receiverstatus": block(4014, status, now, 1),
        "receiversetup": block(5902, setup, now, 4),
        "diskstatus": block(4059, disk, now, 1),
        "channelstatus": block(4013, struct.pack("<BBB3x", len(states), 12, 8) + channels, now),
        "powerstatus": block(4101, struct.pack("<H", round(40 * sample.voltage_v) << 4 | 1), now),
    }


@dataclass
class SeptentrioServer:
    site: Site
    receiver: Receiver
    needs_login: bool = True
    lacks: set[str] = field(default_factory=set)  # blocks, in lower case; a mosaic has no powerstatus
    logins: int = 0
    commands: set[str] = field(default_factory=set)

    def session(self) -> Answer:
        allowed = not self.needs_login

        def answer(line: str) -> bytes:
            nonlocal allowed
            command, *arguments = (word.strip().strip('"') for word in line.split(","))
            self.commands.add(command)
            data = b""
            if command == "login":
                self.logins += 1
                allowed = arguments == [USERNAME, PASSWORD]
                welcome = f"$R! LogIn\r\n  User {USERNAME} logged in."
                text = welcome if allowed else "$R? LogIn: Wrong username or password!"
            elif command.lower() not in ("esoc", "exesbfonce") or len(arguments) != 2:
                text = f"$R? {command}: Invalid command!"
            elif not allowed:
                text = "$R? SBFOnce: Not authorized!"
            else:
                text, data = self._output(line, *arguments)
            return f"{text}\r\n".encode("latin-1") + _PROMPT + self.site.as_received(self.receiver, data)

        return answer

    def _output(self, line: str, port: str, wanted: str) -> tuple[str, bytes]:
        known, names = blocks(self.receiver, self.site.fleet.now()), wanted.lower().split("+")
        if any(name not in known or name in self.lacks for name in names):
            return "$R? SBFOnce: Argument 'Messages' is invalid!", b""
        return f"$R: {line}\r\n  SBFOnce, {port}, {wanted}", b"".join(known[name] for name in names)


async def start(site: Site, receivers: list[Receiver]) -> None:
    for receiver in receivers:
        server = site.servers[receiver.station] = SeptentrioServer(site, receiver)
        url = await site.serve_commands(receiver, _PROMPT, server.session)
        site.add_source(receiver, type="septentrio", url=url, username=USERNAME, password=PASSWORD)
