"""Each import's own rows, from which the imported history is made afresh when one is withdrawn."""

import sqlite3
import zlib

from adapters.storage import imports
from adapters.storage.database import dump, load
from collector.history.rows import Rows

EARLIER = 0  # stands for all that format 1 had imported, which kept no account of single imports
_ROWS_PER_PART = 10_000


def sizes(db: sqlite3.Connection) -> dict[int, int]:
    """Return the number of rows of every import, withdrawn ones too."""
    found = dict(db.execute("SELECT import, sum(rows) FROM import_parts GROUP BY import"))
    return found or ({EARLIER: earlier} if (earlier := imports.count(db)) else {})


def keep_earlier(db: sqlite3.Connection) -> None:
    """Keep the rows that belong to no import as one, before the imported history first changes."""
    if not db.execute("SELECT 1 FROM import_parts").fetchone():
        keep(db, EARLIER, imports.load(db))


def keep(db: sqlite3.Connection, number: int, rows: Rows) -> None:
    for start in range(0, max(len(rows.installations), len(rows.failures), len(rows.spells)), _ROWS_PER_PART):
        cut = slice(start, start + _ROWS_PER_PART)
        part = Rows(rows.installations[cut], rows.failures[cut], rows.spells[cut])
        row = number, part.count, zlib.compress(dump(part).encode(), 1)
        db.execute("INSERT INTO import_parts VALUES (?, ?, ?)", row)


def rows_of(db: sqlite3.Connection, number: int) -> Rows:
    rows = Rows()
    for (body,) in db.execute("SELECT body FROM import_parts WHERE import = ? ORDER BY rowid", (number,)):
        part = load(Rows, zlib.decompress(body).decode())
        rows.installations.extend(part.installations)
        rows.failures.extend(part.failures)
        rows.spells.extend(part.spells)
    return rows
