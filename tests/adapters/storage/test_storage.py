import sqlite3

import pytest

from adapters.errors import StorageError
from adapters.storage import readings, schema
from adapters.storage.database import FILE_NAME, Database, load_state, save_state
from collector.reading import Reading
from collector.record.changes import Stamped
from tests.support.network import HOUR, T0


def stamped(time, **values):
    return Stamped(time, "leica", Reading("A", time, **values))


def test_a_reading_comes_back_whole_and_only_once(tmp_path):
    database = Database(tmp_path)
    full = stamped(T0 + 0.25, uptime_s=0, voltage_v=12.5, satellites=0, on_battery=False, serial="1", model="GR50")
    for _ in range(2):
        database.write(readings.save([stamped(T0 + HOUR), full]))
    assert database.read(lambda db: readings.raw(db, "A", T0, T0 + HOUR, 10)) == [full, stamped(T0 + HOUR)]


def test_rollups_are_the_same_before_and_after_rolling_and_take_in_late_readings(tmp_path):
    database = Database(tmp_path)

    def voltages():
        return [(r.readings, r.values["voltage_v"]) for r in database.read(lambda db: readings.hourly(db, "A", 0, T0))]

    database.write(readings.save([stamped(T0, voltage_v=12), stamped(T0 + 1, voltage_v=14), stamped(T0 + 2)]))
    assert voltages() == [(3, (12, 13, 14))]
    database.write(lambda db: readings.roll_up(db, readings.hours_to_roll_up(db, T0 + HOUR)))
    assert (voltages(), database.read(lambda db: readings.hours_to_roll_up(db, T0 + HOUR))) == ([(3, (12, 13, 14))], [])
    database.write(readings.save([stamped(T0 + 3, voltage_v=10)]))
    assert voltages() == [(4, (10, 12, 14))]


def test_a_migration_applies_wholly_or_not_at_all(tmp_path, monkeypatch):
    Database(tmp_path).write(save_state("kept", 7))
    released = schema.MIGRATIONS
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, "CREATE TABLE extra (a); nonsense"])
    with pytest.raises(StorageError):
        Database(tmp_path)
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, "CREATE TABLE extra (a)"])
    assert Database(tmp_path).read(lambda db: load_state(db, "kept", int)) == 7
    monkeypatch.setattr(schema, "MIGRATIONS", released)
    with pytest.raises(StorageError, match="written by a newer refwatch"):
        Database(tmp_path)


def test_a_file_that_is_not_ours_is_left_alone(tmp_path):
    sqlite3.connect(tmp_path / FILE_NAME).execute("CREATE TABLE theirs (a)")
    before = (tmp_path / FILE_NAME).read_bytes()
    with pytest.raises(StorageError, match="not a refwatch database"):
        Database(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == before
