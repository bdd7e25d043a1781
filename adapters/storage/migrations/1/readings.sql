CREATE TABLE series (
    id INTEGER PRIMARY KEY, station TEXT NOT NULL, source TEXT NOT NULL,
    model TEXT NOT NULL, serial TEXT NOT NULL, firmware TEXT NOT NULL,
    UNIQUE (station, source, model, serial, firmware)
);

CREATE TABLE readings (
    hour INTEGER, series INTEGER, ms INTEGER, status TEXT NOT NULL,
    uptime_s REAL, voltage_v REAL, temperature_c REAL, storage_free_pct REAL, satellites INTEGER,
    on_battery INTEGER, fix INTEGER, cn0_dbhz REAL, latency_s REAL,
    PRIMARY KEY (hour, series, ms)
) WITHOUT ROWID;

CREATE TABLE hours (hour INTEGER PRIMARY KEY, rolled_up INTEGER NOT NULL);

CREATE TABLE rollups (
    station TEXT, hour INTEGER, count INTEGER NOT NULL,
    voltage_v_min REAL, voltage_v_mean REAL, voltage_v_max REAL,
    temperature_c_min REAL, temperature_c_mean REAL, temperature_c_max REAL,
    storage_free_pct_min REAL, storage_free_pct_mean REAL, storage_free_pct_max REAL,
    satellites_min REAL, satellites_mean REAL, satellites_max REAL,
    PRIMARY KEY (station, hour)
) WITHOUT ROWID;
