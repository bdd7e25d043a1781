ALTER TABLE rollups ADD COLUMN cn0_dbhz_min REAL;
ALTER TABLE rollups ADD COLUMN cn0_dbhz_mean REAL;
ALTER TABLE rollups ADD COLUMN cn0_dbhz_max REAL;
ALTER TABLE rollups ADD COLUMN latency_s_min REAL;
ALTER TABLE rollups ADD COLUMN latency_s_mean REAL;
ALTER TABLE rollups ADD COLUMN latency_s_max REAL;
