"""One NTRIP caster for all its stations, in versions 1 and 2, and RTCM 3 on a bare port.

The 404 for an empty mountpoint in version 2 is a guess.
"""

import asyncio
from dataclasses import dataclass, field

from simulators import rtcm
from simulators.receiver import Receiver
from simulators.site import BASIC_LOGIN, HOST, PASSWORD, USERNAME, Site

_CHUNK = 100  # small, so that chunks end inside frames


@dataclass
class Caster:
    site: Site
    receivers: dict[str, Receiver]
    down: bool = False
    stopped: set[str] = field(default_factory=set)  # stations that run, and do not upload
    forbidden: set[str] = field(default_factory=set)  # mountpoints that the account may not read
    requests: int = 0

    async def talk(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        request, *lines = (await reader.readuntil(b"\r\n\r\n")).decode("latin-1").splitlines()
        self.requests += 1
        if self.down:
            return
        headers = {name.lower(): value.strip() for name, _, value in (line.partition(":") for line in lines)}
        modern = headers.get("ntrip-version") == "Ntrip/2.0"
        _, target, _ = request.split()
        mountpoint = target.lstrip("/")
        if not self._is_live(mountpoint):
            writer.write(b"HTTP/1.1 404 Not Found\r\n\r\n" if modern and mountpoint else self._table(modern))
        elif headers.get("authorization") != BASIC_LOGIN or mountpoint in self.forbidden:
            writer.write(b'HTTP/1.0 401 Unauthorized\r\nWWW-Authenticate:Basic realm="/"\r\n\r\n')
        else:
            await self._stream(mountpoint, writer, modern)

    def _is_live(self, mountpoint: str) -> bool:
        receiver, now = self.receivers.get(mountpoint), self.site.fleet.now()
        if receiver is None or mountpoint in self.stopped:
            return False
        return receiver.reachable(now) or receiver.relay_lingers(now)

    def _table(self, modern: bool) -> bytes:
        streams = "".join(
            f"STR;{name};{name};RTCM 3.2;1033(1),1074(1),1084(1),1094(1),1124(1);1;GPS+GLO+GAL+BDS;SIM;UKR;"
            f"{48 + index % 40 / 10:.2f};{24 + index % 130 / 10:.2f};0;0;{receiver.model};none;B;N;4800;\r\n"
            for index, (name, receiver) in enumerate(self.receivers.items())
        )
        body = f"{streams}ENDSOURCETABLE\r\n"
        status, kind = ("HTTP/1.1", "gnss/sourcetable") if modern else ("SOURCETABLE", "text/plain")
        return f"{status} 200 OK\r\nContent-Type: {kind}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()

    async def _stream(self, mountpoint: str, writer: asyncio.StreamWriter, modern: bool) -> None:
        chunked = b"HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\nTransfer-Encoding: chunked\r\n\r\n"
        writer.write(chunked if modern else b"ICY 200 OK\r\n")
        async for data in self.site.epochs(self.receivers[mountpoint], rtcm.epoch, rtcm.KEEP_ALIVE):
            if self.down or mountpoint in self.stopped | self.forbidden:
                return
            pieces = (data[start : start + _CHUNK] for start in range(0, len(data), _CHUNK))
            writer.write(b"".join(b"%X\r\n%s\r\n" % (len(piece), piece) for piece in pieces) if modern else data)
            await writer.drain()


async def start(site: Site, receivers: list[Receiver]) -> None:
    caster = site.servers["caster"] = Caster(site, {receiver.station: receiver for receiver in receivers})
    port = await site.serve_tcp(caster.talk)
    for receiver in receivers:
        url = f"http://{HOST}:{port}/{receiver.station}"
        site.add_source(receiver, type="ntrip", url=url, username=USERNAME, password=PASSWORD)


async def start_bare(site: Site, receivers: list[Receiver]) -> None:
    for receiver in receivers:
        site.add_source(receiver, type="ntrip", url=await site.serve_stream(receiver, rtcm.epoch, rtcm.KEEP_ALIVE))
