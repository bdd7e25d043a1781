CREATE TABLE alerts (
    fingerprint TEXT, starts_at REAL, ends_at REAL, body TEXT NOT NULL, PRIMARY KEY (fingerprint, starts_at)
);

CREATE INDEX alerts_by_end ON alerts (ends_at);

CREATE TABLE alert_threads (fingerprint TEXT PRIMARY KEY, body TEXT NOT NULL);
