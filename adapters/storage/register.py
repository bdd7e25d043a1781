"""The register in SQL. Its table is only ever added to. In every other table, `station` holds a key."""

import difflib
import json
import sqlite3
from collections.abc import Callable, Collection
from functools import lru_cache

from adapters.errors import InputError
from adapters.storage.database import dump, load
from collector.record.register import AGAIN, MOVES, Correction, Entry, Register, first_id

# Our own SQL for the rows of one station, whose `:keys` come from `keys_json`.
OF_STATION = "station IN (SELECT value FROM json_each(:keys))"
_NO_VERDICT = "json_extract(body, '$.kind') NOT IN ('confirm', 'reclassify')"


def revision(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM corrections").fetchone()[0])


def read(db: sqlite3.Connection, *, with_verdicts: bool = False) -> Register:
    """Verdicts are many and bear on no row's meaning, so their entries are read only if asked for."""
    rows = db.execute(f"SELECT * FROM corrections WHERE {'1' if with_verdicts else _NO_VERDICT} ORDER BY id")
    entries = [Entry(id_, time, actor, note, _parsed(body)) for id_, time, actor, note, body in rows]
    moves = [each.correction for each in entries if each.correction.kind in MOVES]
    ids = {name for said in moves for name in (said.station, said.new_id, *map(first_id, said.keys)) if name}
    ids |= {first_id(key) for each in entries for key in each.correction.rejoined}
    sizes = """
        SELECT stations.id, (SELECT count(*) FROM installations WHERE station = stations.id)
        FROM json_each(:ids) CROSS JOIN stations ON stations.id BETWEEN value AND value || :again || ':'
    """
    return Register(entries, dict(db.execute(sizes, {"ids": json.dumps([*ids]), "again": AGAIN})) if ids else None)


@lru_cache(maxsize=2**16)
def _parsed(body: str) -> Correction:
    return load(Correction, body)


def append(db: sqlite3.Connection, correction: Correction, time: float, actor: str, note: str) -> Entry:
    row = time, actor, note, dump(correction)
    number = db.execute("INSERT INTO corrections VALUES (NULL, ?, ?, ?, ?)", row).lastrowid or 0
    db.executemany("DELETE FROM settled WHERE station = ?", [(key,) for key in correction.touches])
    return Entry(number, time, actor, note, correction)


def station_ids(db: sqlite3.Connection, register: Register) -> set[str]:
    return {name for (key,) in db.execute("SELECT id FROM stations") if (name := register.name_of(key))}


def station_named(db: sqlite3.Connection, text: str) -> str | None:
    """Return the id of the station that this text names: in any case, or by a former id."""
    register = read(db)
    exact = {"keys": json.dumps(register.keys_of(text))}
    if db.execute("SELECT 1 FROM stations WHERE id IN (SELECT value FROM json_each(:keys))", exact).fetchone():
        return text
    return _lookup(db, register)(text)


def ids_of(db: sqlite3.Connection, texts: Collection[str]) -> dict[str, str]:
    """Return for each text the id of the station that it names, or else the text itself."""
    find = _lookup(db, read(db)) if texts else str
    return {text: find(text) or text for text in texts}


def _lookup(db: sqlite3.Connection, register: Register) -> Callable[[str], str | None]:
    exact = station_ids(db, register)
    folded = register.former_ids | {name.casefold(): name for name in sorted(exact, reverse=True)}
    return lambda text: text if text in exact else folded.get(text.casefold())


def known_station(db: sqlite3.Connection, text: str) -> str:
    """As `station_named`, but raise an InputError that names the nearest id."""
    if name := station_named(db, text):
        return name
    spelt = {name.upper(): name for name in station_ids(db, read(db))}
    close = difflib.get_close_matches(text[:64].upper(), spelt, n=1)
    hint = f"; did you mean '{spelt[close[0]]}'?" if close else ""
    raise InputError(f"there is no station {text[:64]!r}{hint}")


def keys_json(db: sqlite3.Connection, station: str) -> str:
    """Return the keys of the station that this text names, for `OF_STATION`."""
    return json.dumps(read(db).keys_of(station_named(db, station) or station))


def not_forgotten(db: sqlite3.Connection) -> str:
    """Return SQL that leaves out the rows of forgotten stations."""
    keys = ", ".join(f"CAST(x'{key.encode().hex()}' AS TEXT)" for key in read(db).forgotten)
    return f"station NOT IN ({keys})"
