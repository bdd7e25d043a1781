"""What is allowed in a config, and probably not meant."""

import importlib.util
import time

from adapters.extras import needs_extra
from collector.record.models import is_one_model, spelling_in
from refwatch.config import console_stations
from refwatch.config.console_stations import ConsoleStation
from refwatch.config.model import Config


def advice(config: Config) -> list[str]:
    notes = []
    if not config.stations and not config.feeds:
        notes.append("there are no stations and no feeds yet. Add them in the browser or here, or push readings.")
    listed = {each.id.casefold() for each in config.stations if not isinstance(each, ConsoleStation)}
    for block in console_stations.read(config.data_dir):
        if block["id"].casefold() in listed:
            notes.append(f"{block['id']} was also added in the browser; only its block in the config applies.")
    if all(hook.type == "heartbeat" for hook in config.hooks):
        notes.append("there are no [[hooks]] for alerts, so they show only in the log and on the page.")
    if not config.web.on_loopback and not config.web.cert_file:
        notes.append("web.listen is off loopback without TLS, so tokens travel in the clear unless a proxy adds it.")
    if config.influxdb and (unused := config.influxdb.unused_credentials):
        notes.append(unused)
    if any(feed.type == "rinex" for feed in config.feeds) and importlib.util.find_spec("hatanaka") is None:
        notes.append(f"reading Hatanaka and .Z files {needs_extra('rinex')}")
    for station in config.stations:
        if station.in_service_since and station.in_service_since > time.time():
            notes.append(f"in_service_since of {station.id} is in the future, so it adds no hours.")
    for name in config.groups:
        if (first := next(each for each in config.groups if is_one_model(each, name))) != name:
            notes.append(f"the [groups] tables '{first}' and '{name}' name one model, and only one of them applies.")
    if not config.feeds and config.stations:
        ids = {station.id.casefold() for station in config.stations}
        groups = {station.group or station.model for station in config.stations}
        named = {station for window in config.maintenance for station in window.stations}
        notes += [
            f"[[maintenance]] names '{station}', which is not a listed station."
            for station in sorted(named)
            if station.casefold() not in ids
        ]
        known = sorted(filter(None, groups))
        notes += [
            f"no listed station is in the group '{name}'." for name in config.groups if not spelling_in(known, name)
        ]
        routed = {group for hook in config.hooks for group in hook.groups} if None not in groups else set()
        notes += [
            f"a hook is for the group '{group}', which no listed station is in."
            for group in sorted(routed)
            if not spelling_in(known, group)
        ]
    return notes
