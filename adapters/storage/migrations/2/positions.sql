-- `import_id` is 0 for what a source has said, and `station` is then a key.
CREATE TABLE positions (
    station TEXT, import_id INTEGER, latitude REAL NOT NULL, longitude REAL NOT NULL, PRIMARY KEY (station, import_id)
) WITHOUT ROWID;
