"""The registry of sources. To add one, write its file and give it a line here."""

from adapters.sources.base import SourceSettings
from adapters.sources.json_feed import JsonFeedSettings
from adapters.sources.leica import LeicaSettings
from adapters.sources.mqtt import MqttSettings
from adapters.sources.spider import SpiderSettings

# Each speaks for one station.
SOURCES: dict[str, type[SourceSettings]] = {
    "leica": LeicaSettings,
}

# Each speaks for many.
FEEDS: dict[str, type[SourceSettings]] = {
    "json": JsonFeedSettings,
    "mqtt": MqttSettings,
    "spider": SpiderSettings,
}
