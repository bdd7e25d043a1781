"""The SQLite record, and the databases that it is copied to."""
