"""Puts a fleet on real loopback sockets. To add a protocol, write its file and give it a line here."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager

from simulators import leica, mqtt, spider
from simulators.fleet import Fleet
from simulators.receiver import Receiver
from simulators.site import Site

PROTOCOLS: dict[str, Callable[[Site, list[Receiver]], Awaitable[None]]] = {
    "leica": leica.start,
    "mqtt": mqtt.start,
    "spider": spider.start,
}


@asynccontextmanager
async def serve(fleet: Fleet, *, interval: float = 1.0, broker: str | None = None) -> AsyncIterator[Site]:
    """Serve until the block ends. MQTT stations publish every `interval` seconds, to `broker` if given."""
    if unknown := {receiver.via for receiver in fleet.receivers.values()} - PROTOCOLS.keys():
        raise ValueError(f"no simulator for '{min(unknown)}'; expected one of: {', '.join(PROTOCOLS)}")
    async with AsyncExitStack() as stack:
        site = Site(fleet, stack, interval, broker)
        for protocol, start in PROTOCOLS.items():
            if receivers := [receiver for receiver in fleet.receivers.values() if receiver.via == protocol]:
                await start(site, receivers)
        yield site
