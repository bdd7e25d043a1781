"""What is allowed in a config, and probably not meant."""

import time

from refwatch.config.model import Config


def advice(config: Config) -> list[str]:
    notes = []
    if not config.stations and not config.feeds:
        notes.append("there are no stations and no feeds, so only pushed readings will arrive.")
    if all(hook.type == "heartbeat" for hook in config.hooks):
        notes.append("there are no [[hooks]] for alerts, so they show only in the log and on the page.")
    if not config.web.on_loopback and not config.web.cert_file:
        notes.append("web.listen is off loopback without TLS, so tokens travel in the clear unless a proxy adds it.")
    if config.influxdb and (unused := config.influxdb.unused_credentials):
        notes.append(unused)
    for station in config.stations:
        if station.in_service_since and station.in_service_since > time.time():
            notes.append(f"in_service_since of {station.id} is in the future, so it adds no hours.")
    if not config.feeds and config.stations:
        ids = {station.id for station in config.stations}
        groups = {station.group or station.model for station in config.stations}
        named = {station for window in config.maintenance for station in window.stations}
        notes += [
            f"[[maintenance]] names '{station}', which is not a listed station." for station in sorted(named - ids)
        ]
        notes += [f"no listed station is in the group '{group}'." for group in config.groups if group not in groups]
        routed = {group for hook in config.hooks for group in hook.groups} if None not in groups else set()
        notes += [
            f"a hook is for the group '{group}', which no listed station is in." for group in sorted(routed - groups)
        ]
    return notes
