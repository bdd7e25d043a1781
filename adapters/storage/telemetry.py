"""One quantity's roll-ups as arrays, for the analyses that read months of them for every station."""

import sqlite3

import numpy as np

from adapters.storage.readings import ROLLED_UP, Spread
from adapters.storage.register import OF_STATION, keys_json
from estimator.arrays import Floats

_SCALE = 100_000


def hourly_columns(
    db: sqlite3.Connection, station: str, quantity: str, parts: tuple[str, ...], first_hour: int, last_hour: int
) -> Floats:
    """A row of hours since 1970, and a row for each of the `parts`: "min", "mean" or "max"."""
    if quantity not in ROLLED_UP or not set(parts) <= set(Spread._fields):
        raise KeyError(quantity, parts)
    # One row of packed whole numbers: sqlite3 hands back the interpreter's lock at every row, and a thread that
    # fetches millions of rows then spends its time fighting the event loop for it.
    packed = ", ".join(f"group_concat(CAST({quantity}_{part} * {_SCALE} + 0.5 AS INTEGER))" for part in parts)
    texts = db.execute(
        f"""
        SELECT group_concat(hour), {packed} FROM rollups
        WHERE {OF_STATION} AND hour BETWEEN :first AND :last AND {quantity}_mean IS NOT NULL
        """,
        {"keys": keys_json(db, station), "first": first_hour, "last": last_hour},
    ).fetchone()
    table = np.array([np.fromstring(text or "", np.int64, sep=",") for text in texts], dtype=np.float64)
    table[1:] /= _SCALE
    return table[:, np.unique(table[0], return_index=True)[1]]  # merged records may both have an hour
