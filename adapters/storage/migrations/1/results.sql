CREATE TABLE results (
    id INTEGER PRIMARY KEY, kind TEXT NOT NULL, run INTEGER NOT NULL, subject TEXT NOT NULL,
    time REAL NOT NULL, body TEXT NOT NULL
);

CREATE INDEX results_by_run ON results (kind, run);

CREATE INDEX results_by_subject ON results (kind, subject, time);
