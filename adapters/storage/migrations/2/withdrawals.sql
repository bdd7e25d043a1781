CREATE TABLE import_parts (import INTEGER NOT NULL, rows INTEGER NOT NULL, body BLOB NOT NULL);

CREATE TABLE rulings (
    correction INTEGER, outage TEXT, before TEXT NOT NULL, after TEXT NOT NULL, PRIMARY KEY (correction, outage)
);

CREATE INDEX rulings_by_outage ON rulings (outage);
