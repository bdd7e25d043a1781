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
