"""Sources opened as the daemon opens them, and servers that play back bytes."""

import asyncio
from contextlib import asynccontextmanager, suppress

from adapters.sources import FEEDS, SOURCES
from adapters.sources.base import Context
from collector.clock import Clock


@asynccontextmanager
async def opened(table, clock=None, timeout=30, **changes):
    settings = (SOURCES | FEEDS)[table["type"]].model_validate(table | changes)
    source = settings.open(Context("A", clock or Clock(), timeout))
    try:
        yield source
    finally:
        await source.close()


async def poll(table, clock=None, timeout=30, **changes):
    async with opened(table, clock, timeout, **changes) as source:
        return await source.poll()


@asynccontextmanager
async def playing(data, *, after=None, stay=False, tls=None, requests=None):
    """Yields host:port. Each client gets `data`, once it has sent `after`, and is hung up on unless `stay`."""

    async def talk(reader, writer):
        with suppress(OSError, EOFError, asyncio.CancelledError):
            request = await reader.readuntil(after) if after else b""
            if requests is not None:
                requests.append(request)
            writer.write(data)
            if stay:
                await reader.read()
        writer.close()

    server = await asyncio.start_server(talk, "127.0.0.1", 0, ssl=tls)
    try:
        yield f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    finally:
        server.close()


def given(reading):
    """The fields that have a value."""
    skipped = ("station", "time")
    return {name: value for name, value in reading.as_json().items() if value is not None and name not in skipped}


def deliveries(data):
    """Whole, byte by byte, and with the start of something else behind it."""
    return [[data], [data[i : i + 1] for i in range(len(data))], [data + b"\xd3\x03\xff$@\x00$GPGG#UPTI"]]
