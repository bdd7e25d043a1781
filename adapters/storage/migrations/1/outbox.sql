CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT, destination TEXT NOT NULL, created REAL NOT NULL,
    payload TEXT NOT NULL
);

CREATE INDEX outbox_by_destination ON outbox (destination, id);

CREATE TABLE rejected (
    id INTEGER PRIMARY KEY, destination TEXT NOT NULL, time REAL NOT NULL, payload TEXT NOT NULL,
    reason TEXT NOT NULL
);
