CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT, destination TEXT NOT NULL, created REAL NOT NULL,
    bytes INTEGER NOT NULL, expendable INTEGER NOT NULL, payload TEXT NOT NULL
);

CREATE INDEX outbox_by_destination ON outbox (destination, id, bytes);

CREATE TABLE rejected (
    id INTEGER PRIMARY KEY, destination TEXT NOT NULL, time REAL NOT NULL, payload TEXT NOT NULL,
    reason TEXT NOT NULL
);
