ALTER TABLE rollups ADD COLUMN cn0_dbhz_min REAL;
ALTER TABLE rollups ADD COLUMN cn0_dbhz_mean REAL;
ALTER TABLE rollups ADD COLUMN cn0_dbhz_max REAL;
ALTER TABLE rollups ADD COLUMN latency_s_min REAL;
ALTER TABLE rollups ADD COLUMN latency_s_mean REAL;
ALTER TABLE rollups ADD COLUMN latency_s_max REAL;

-- The raw readings that are still there fill them.
UPDATE hours SET rolled_up = 0;
