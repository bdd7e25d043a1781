"""Where each station is: by the config, or else by its own sources, or else by imported files."""

import sqlite3
from collections.abc import Mapping
from typing import NamedTuple

from adapters.positions import Position
from adapters.storage import positions as stored
from collector.history.rows import site_key
from collector.record.record import Record
from refwatch.config import Config


class Learnt(NamedTuple):
    heard: Mapping[str, Position]
    imported: Mapping[str, Position]


def learnt(db: sqlite3.Connection) -> Learnt:
    return Learnt(stored.heard(db), stored.imported(db))


def positions(config: Config, live: Record, known: Learnt) -> dict[str, Position]:
    """Return them by id, for the stations that have one."""
    found = {}
    for name, station in live.stations.items() if any(known) else ():
        if position := (
            known.heard.get(station.key)
            or known.imported.get(site_key(name))
            or known.imported.get(site_key(station.key))
        ):
            found[name] = position
    return found | {
        live.roster.name(each.id): (each.latitude, each.longitude)
        for each in config.stations
        if not (each.latitude is None or each.longitude is None)
    }
