"""Puts a fleet on real loopback sockets. To add a protocol, write its file and give it a line here."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager

from simulators import leica, mqtt, nmea, novatel, ntrip, rinex, septentrio, snmp, spider, status_page, trimble
from simulators.fleet import Fleet, protocols
from simulators.receiver import Receiver
from simulators.site import Site

PROTOCOLS: dict[str, Callable[[Site, list[Receiver]], Awaitable[None]]] = {
    "leica": leica.start,
    "trimble": trimble.start,
    "netrs": trimble.start_netrs,
    "septentrio": septentrio.start,
    "novatel": novatel.start,
    "http": status_page.start,
    "snmp": snmp.start,
    "nmea": nmea.start,
    "ntrip": ntrip.start,
    "rtcm": ntrip.start_bare,
    "mqtt": mqtt.start,
    "spider": spider.start,
    "rinex": rinex.start,
}


@asynccontextmanager
async def serve(
    fleet: Fleet, *, interval: float = 1.0, broker: str | None = None, archive: rinex.Archive | None = None
) -> AsyncIterator[Site]:
    """Serve until the block ends. MQTT stations publish every `interval` seconds, to `broker` if given.

    RINEX stations upload to `archive` if given.
    """
    if (
        unknown := {name for receiver in fleet.receivers.values() for name in protocols(receiver.via)}
        - PROTOCOLS.keys()
    ):
        raise ValueError(f"no simulator for '{min(unknown)}'; expected one of: {', '.join(PROTOCOLS)}")
    async with AsyncExitStack() as stack:
        site = Site(fleet, stack, interval, broker, servers={"rinex": archive} if archive else {})
        for protocol, start in PROTOCOLS.items():
            if receivers := [receiver for receiver in fleet.receivers.values() if protocol in protocols(receiver.via)]:
                await start(site, receivers)
        yield site
