CREATE TABLE imported_stays (
    station TEXT NOT NULL, model TEXT, serial TEXT, named_group TEXT, start REAL NOT NULL, end REAL NOT NULL,
    in_place INTEGER NOT NULL, failed INTEGER
);

CREATE TABLE imported_failures (
    station TEXT, serial TEXT, time REAL NOT NULL, end REAL, still_down INTEGER NOT NULL,
    confirmed INTEGER NOT NULL, origin TEXT NOT NULL
);

CREATE TABLE imported_spells (
    named_group TEXT NOT NULL, unit TEXT, hours REAL NOT NULL, failed INTEGER NOT NULL, count INTEGER NOT NULL,
    entry_hours REAL NOT NULL, confirmed INTEGER NOT NULL, retired INTEGER NOT NULL, unexplained INTEGER NOT NULL,
    station TEXT, start REAL, end REAL, told_at REAL NOT NULL
);
