CREATE TABLE silences (
    id INTEGER PRIMARY KEY, match TEXT NOT NULL, start REAL NOT NULL, end REAL NOT NULL, note TEXT NOT NULL
);

CREATE TABLE maintenance (
    id INTEGER PRIMARY KEY, stations TEXT NOT NULL, start REAL NOT NULL, end REAL NOT NULL, note TEXT NOT NULL
);

CREATE TABLE acknowledgements (
    fingerprint TEXT, starts_at REAL, level INTEGER, PRIMARY KEY (fingerprint, starts_at, level)
) WITHOUT ROWID;

CREATE TABLE actions (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, actor TEXT NOT NULL, action TEXT NOT NULL, subject TEXT NOT NULL,
    note TEXT NOT NULL
);
