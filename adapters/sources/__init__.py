"""The registry of sources. To add one, write its file and give it a line here."""

from adapters.sources.base import SourceSettings
from adapters.sources.edge import EdgeSettings
from adapters.sources.json_feed import JsonFeedSettings
from adapters.sources.leica import LeicaSettings
from adapters.sources.mqtt import MqttSettings
from adapters.sources.nmea import NmeaSettings
from adapters.sources.novatel import NovatelSettings
from adapters.sources.ntrip import NtripSettings
from adapters.sources.rinex import RinexSettings
from adapters.sources.septentrio import SeptentrioSettings
from adapters.sources.snmp import SnmpSettings
from adapters.sources.spider import SpiderSettings
from adapters.sources.status_page import StatusPageSettings
from adapters.sources.trimble import TrimbleSettings

# Each speaks for one station.
SOURCES: dict[str, type[SourceSettings]] = {
    "http": StatusPageSettings,
    "leica": LeicaSettings,
    "nmea": NmeaSettings,
    "novatel": NovatelSettings,
    "ntrip": NtripSettings,
    "septentrio": SeptentrioSettings,
    "snmp": SnmpSettings,
    "trimble": TrimbleSettings,
}

# Each speaks for many.
FEEDS: dict[str, type[SourceSettings]] = {
    "edge": EdgeSettings,
    "json": JsonFeedSettings,
    "mqtt": MqttSettings,
    "rinex": RinexSettings,
    "spider": SpiderSettings,
}

_SCHEMES = {"nmea": "tcp", "septentrio": "tcp", "novatel": "tcp", "snmp": "snmp"}


def with_scheme(kind: str, address: str) -> str:
    """Return the address as a URL, with the usual scheme of this kind of source if it has none."""
    return address if "://" in address else f"{_SCHEMES.get(kind, 'http')}://{address}"
