CREATE TABLE archive_files (
    feed TEXT, path BLOB, size INTEGER NOT NULL, mtime_ns INTEGER NOT NULL, taken REAL NOT NULL,
    station TEXT NOT NULL, day INTEGER NOT NULL, body TEXT NOT NULL, PRIMARY KEY (feed, path)
);

CREATE INDEX archive_files_by_day ON archive_files (station, day);

CREATE TABLE archive_days (station TEXT, day INTEGER, body TEXT NOT NULL, PRIMARY KEY (station, day));
