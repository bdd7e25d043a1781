"""The database's tables. A released migration is never edited: a change is a new entry at the end."""

import sqlite3

from adapters.errors import StorageError

APPLICATION_ID = 0x52657757  # "RewW": tells our files from other SQLite ones

MIGRATIONS: list[str] = [
    """
    CREATE TABLE state (key TEXT PRIMARY KEY, body TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE stations (id TEXT PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE installations (
        station TEXT, number INTEGER, body TEXT NOT NULL, PRIMARY KEY (station, number)
    ) WITHOUT ROWID;
    CREATE TABLE stints (
        station TEXT, number INTEGER, installation INTEGER NOT NULL, start REAL NOT NULL, end REAL NOT NULL,
        PRIMARY KEY (station, number)
    ) WITHOUT ROWID;
    CREATE TABLE outages (
        id TEXT PRIMARY KEY, station TEXT NOT NULL, start REAL NOT NULL, end REAL, installation INTEGER,
        evidence TEXT NOT NULL, automatic_cause TEXT, reason TEXT NOT NULL, proven_s REAL NOT NULL,
        operator_cause TEXT, note TEXT
    );
    CREATE INDEX outages_by_station ON outages (station, start);
    CREATE TABLE verdicts (
        id INTEGER PRIMARY KEY, outage TEXT NOT NULL, time REAL NOT NULL, cause TEXT NOT NULL,
        confirmed INTEGER NOT NULL, by_operator INTEGER NOT NULL, note TEXT NOT NULL
    );
    CREATE INDEX verdicts_by_outage ON verdicts (outage);
    CREATE INDEX verdicts_by_operator ON verdicts (id) WHERE by_operator;
    CREATE TABLE blind_spells (
        number INTEGER PRIMARY KEY, path TEXT NOT NULL, reason TEXT NOT NULL, start REAL NOT NULL, end REAL,
        population INTEGER
    );
    CREATE TABLE series (
        id INTEGER PRIMARY KEY, station TEXT NOT NULL, source TEXT NOT NULL,
        model TEXT NOT NULL, serial TEXT NOT NULL, firmware TEXT NOT NULL,
        UNIQUE (station, source, model, serial, firmware)
    );
    CREATE TABLE readings (
        hour INTEGER, series INTEGER, ms INTEGER, status TEXT NOT NULL,
        uptime_s REAL, voltage_v REAL, temperature_c REAL, storage_free_pct REAL, satellites INTEGER,
        on_battery INTEGER,
        PRIMARY KEY (hour, series, ms)
    ) WITHOUT ROWID;
    CREATE TABLE hours (hour INTEGER PRIMARY KEY, rolled_up INTEGER NOT NULL);
    CREATE TABLE rollups (
        station TEXT, hour INTEGER, count INTEGER NOT NULL,
        voltage_v_min REAL, voltage_v_mean REAL, voltage_v_max REAL,
        temperature_c_min REAL, temperature_c_mean REAL, temperature_c_max REAL,
        storage_free_pct_min REAL, storage_free_pct_mean REAL, storage_free_pct_max REAL,
        satellites_min REAL, satellites_mean REAL, satellites_max REAL,
        PRIMARY KEY (station, hour)
    ) WITHOUT ROWID;
    CREATE TABLE results (
        id INTEGER PRIMARY KEY, kind TEXT NOT NULL, run INTEGER NOT NULL, subject TEXT NOT NULL,
        time REAL NOT NULL, body TEXT NOT NULL
    );
    CREATE INDEX results_by_run ON results (kind, run);
    CREATE INDEX results_by_subject ON results (kind, subject, time);
    CREATE TABLE alerts (
        fingerprint TEXT, starts_at REAL, ends_at REAL, body TEXT NOT NULL, PRIMARY KEY (fingerprint, starts_at)
    );
    CREATE INDEX alerts_by_end ON alerts (ends_at);
    CREATE TABLE outbox (
        id INTEGER PRIMARY KEY AUTOINCREMENT, destination TEXT NOT NULL, created REAL NOT NULL,
        payload TEXT NOT NULL
    );
    CREATE INDEX outbox_by_destination ON outbox (destination, id);
    CREATE TABLE rejected (
        id INTEGER PRIMARY KEY, destination TEXT NOT NULL, time REAL NOT NULL, payload TEXT NOT NULL,
        reason TEXT NOT NULL
    )
    """,
]


def migrate(db: sqlite3.Connection) -> None:
    """Bring the file up to date, wholly or not at all."""
    if _version(db) == len(MIGRATIONS):
        return
    db.execute("BEGIN IMMEDIATE")
    with db:
        for script in MIGRATIONS[_version(db) :]:
            for statement in script.split(";"):
                db.execute(statement)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _version(db: sqlite3.Connection) -> int:
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    ours = db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
    if not ours and db.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise StorageError("it is not a refwatch database")
    if version > len(MIGRATIONS):
        raise StorageError(
            f"it was written by a newer refwatch (format {version}; this one reads up to {len(MIGRATIONS)})"
        )
    return version
