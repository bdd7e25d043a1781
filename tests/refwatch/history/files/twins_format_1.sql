PRAGMA application_id = 1382381399;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE acknowledgements (
    fingerprint TEXT, starts_at REAL, level INTEGER, PRIMARY KEY (fingerprint, starts_at, level)
) WITHOUT ROWID;
CREATE TABLE actions (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, actor TEXT NOT NULL, action TEXT NOT NULL, subject TEXT NOT NULL,
    note TEXT NOT NULL
);
INSERT INTO "actions" VALUES(1,1767261600.0,'API (127.0.0.1)','reclassify','KYIV-1 as link','fibre');
CREATE TABLE alert_threads (fingerprint TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "alert_threads" VALUES('9270b84f02d51431','{"alert":{"condition":{"name":"StationDown","about":{"station":"kyiv"},"severity":"warning","summary":"kyiv is silent","description":"No sign of life since 2026-01-01 03:00 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"Leica GR50"},"level":0},"starts_at":1767243600.0,"ends_at":null},"news":false,"told":{"condition":{"name":"StationDown","about":{"station":"kyiv"},"severity":"warning","summary":"kyiv is silent","description":"No sign of life since 2026-01-01 03:00 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"Leica GR50"},"level":0},"starts_at":1767243600.0,"ends_at":null},"told_at":1767243600.0,"announced":[1767243600.0],"flapping":false}');
INSERT INTO "alert_threads" VALUES('b4c361277e29a06b','{"alert":{"condition":{"name":"ReceiverFailed","about":{"station":"kyiv"},"severity":"critical","summary":"The receiver at kyiv may have failed","description":"Out of service since 2026-01-01 03:00 UTC: silent for over 4 h with no other cause. It counts as a failure until the receiver or you say otherwise. Rule out the link and the power before sending a spare, then run `refwatch outages confirm kyiv-1` or `reclassify`.","context":{"group":"Leica GR50"},"level":0},"starts_at":1767254400.0,"ends_at":null},"news":false,"told":{"condition":{"name":"ReceiverFailed","about":{"station":"kyiv"},"severity":"critical","summary":"The receiver at kyiv may have failed","description":"Out of service since 2026-01-01 03:00 UTC: silent for over 4 h with no other cause. It counts as a failure until the receiver or you say otherwise. Rule out the link and the power before sending a spare, then run `refwatch outages confirm kyiv-1` or `reclassify`.","context":{"group":"Leica GR50"},"level":0},"starts_at":1767254400.0,"ends_at":null},"told_at":1767254400.0,"announced":[1767254400.0],"flapping":false}');
INSERT INTO "alert_threads" VALUES('9a389a7ba9a929a3','{"alert":{"condition":{"name":"ReceiverFailed","about":{"station":"LVIV"},"severity":"critical","summary":"The receiver at LVIV may have failed","description":"Out of service since 2026-01-01 02:00 UTC: silent for over 4 h with no other cause. It counts as a failure until the receiver or you say otherwise. Rule out the link and the power before sending a spare, then run `refwatch outages confirm LVIV-1` or `reclassify`.","context":{"group":"GR50"},"level":0},"starts_at":1767250800.0,"ends_at":1767261600.0},"news":false,"told":null,"told_at":1767250800.0,"announced":[1767250800.0],"flapping":false}');
INSERT INTO "alert_threads" VALUES('51dfed6355cf4ed0','{"alert":{"condition":{"name":"StationDown","about":{"station":"KYIV"},"severity":"warning","summary":"KYIV is silent","description":"No sign of life since 2026-01-01 06:00 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"GR50"},"level":0},"starts_at":1767254400.0,"ends_at":1767258000.0},"news":false,"told":null,"told_at":1767254400.0,"announced":[1767254400.0],"flapping":false}');
INSERT INTO "alert_threads" VALUES('1cc9742587592e8c','{"alert":{"condition":{"name":"StationDown","about":{"station":"LVIV"},"severity":"warning","summary":"LVIV is silent","description":"No sign of life since 2026-01-01 02:00 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"GR50"},"level":0},"starts_at":1767240000.0,"ends_at":1767261600.0},"news":false,"told":null,"told_at":1767240000.0,"announced":[1767240000.0],"flapping":false}');
CREATE TABLE alerts (
    fingerprint TEXT, starts_at REAL, ends_at REAL, body TEXT NOT NULL, PRIMARY KEY (fingerprint, starts_at)
);
INSERT INTO "alerts" VALUES('9270b84f02d51431',1767243600.0,NULL,'{"condition":{"name":"StationDown","about":{"station":"kyiv"},"severity":"warning","summary":"kyiv is silent","description":"No sign of life since 2026-01-01 03:00 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"Leica GR50"},"level":0},"starts_at":1767243600.0,"ends_at":null}');
INSERT INTO "alerts" VALUES('b4c361277e29a06b',1767254400.0,NULL,'{"condition":{"name":"ReceiverFailed","about":{"station":"kyiv"},"severity":"critical","summary":"The receiver at kyiv may have failed","description":"Out of service since 2026-01-01 03:00 UTC: silent for over 4 h with no other cause. It counts as a failure until the receiver or you say otherwise. Rule out the link and the power before sending a spare, then run `refwatch outages confirm kyiv-1` or `reclassify`.","context":{"group":"Leica GR50"},"level":0},"starts_at":1767254400.0,"ends_at":null}');
INSERT INTO "alerts" VALUES('51dfed6355cf4ed0',1767254400.0,1767258000.0,'{"condition":{"name":"StationDown","about":{"station":"KYIV"},"severity":"warning","summary":"KYIV is silent","description":"No sign of life since 2026-01-01 06:00 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"GR50"},"level":0},"starts_at":1767254400.0,"ends_at":1767258000.0}');
INSERT INTO "alerts" VALUES('9a389a7ba9a929a3',1767250800.0,1767261600.0,'{"condition":{"name":"ReceiverFailed","about":{"station":"LVIV"},"severity":"critical","summary":"The receiver at LVIV may have failed","description":"Out of service since 2026-01-01 02:00 UTC: silent for over 4 h with no other cause. It counts as a failure until the receiver or you say otherwise. Rule out the link and the power before sending a spare, then run `refwatch outages confirm LVIV-1` or `reclassify`.","context":{"group":"GR50"},"level":0},"starts_at":1767250800.0,"ends_at":1767261600.0}');
INSERT INTO "alerts" VALUES('1cc9742587592e8c',1767240000.0,1767261600.0,'{"condition":{"name":"StationDown","about":{"station":"LVIV"},"severity":"warning","summary":"LVIV is silent","description":"No sign of life since 2026-01-01 02:00 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"GR50"},"level":0},"starts_at":1767240000.0,"ends_at":1767261600.0}');
CREATE TABLE blind_spells (
    number INTEGER PRIMARY KEY, path TEXT NOT NULL, reason TEXT NOT NULL, start REAL NOT NULL, end REAL,
    population INTEGER
);
INSERT INTO "blind_spells" VALUES(1,'*','refwatch was stopped',1767258000.0,1767261600.0,NULL);
CREATE TABLE hours (hour INTEGER PRIMARY KEY, rolled_up INTEGER NOT NULL);
INSERT INTO "hours" VALUES(490896,0);
INSERT INTO "hours" VALUES(490897,0);
INSERT INTO "hours" VALUES(490898,0);
INSERT INTO "hours" VALUES(490899,0);
INSERT INTO "hours" VALUES(490900,0);
INSERT INTO "hours" VALUES(490901,0);
INSERT INTO "hours" VALUES(490902,0);
INSERT INTO "hours" VALUES(490905,0);
INSERT INTO "hours" VALUES(490906,0);
INSERT INTO "hours" VALUES(490907,0);
INSERT INTO "hours" VALUES(490908,0);
INSERT INTO "hours" VALUES(490909,0);
INSERT INTO "hours" VALUES(490910,0);
CREATE TABLE imported_failures (
    station TEXT, serial TEXT, time REAL NOT NULL, end REAL, still_down INTEGER NOT NULL,
    confirmed INTEGER NOT NULL, origin TEXT NOT NULL
);
CREATE TABLE imported_spells (
    named_group TEXT NOT NULL, unit TEXT, hours REAL NOT NULL, failed INTEGER NOT NULL, count INTEGER NOT NULL,
    entry_hours REAL NOT NULL, confirmed INTEGER NOT NULL, retired INTEGER NOT NULL, unexplained INTEGER NOT NULL,
    station TEXT, start REAL, end REAL, told_at REAL NOT NULL
);
CREATE TABLE imported_stays (
    station TEXT NOT NULL, model TEXT, serial TEXT, named_group TEXT, start REAL NOT NULL, end REAL NOT NULL,
    in_place INTEGER NOT NULL, failed INTEGER
);
CREATE TABLE installations (
    station TEXT, number INTEGER, body TEXT NOT NULL, PRIMARY KEY (station, number)
) WITHOUT ROWID;
INSERT INTO "installations" VALUES('KYIV',1,'{"station":"KYIV","number":1,"first_seen":1767232800.0,"model":"GR50","serial":null,"named_group":null,"entry_age_s":null,"in_service_since":1764547200.0,"reported_model":null}');
INSERT INTO "installations" VALUES('LVIV',1,'{"station":"LVIV","number":1,"first_seen":1767225600.0,"model":"GR50","serial":null,"named_group":null,"entry_age_s":null,"in_service_since":null,"reported_model":null}');
INSERT INTO "installations" VALUES('kyiv',1,'{"station":"kyiv","number":1,"first_seen":1767225600.0,"model":"Leica GR50","serial":null,"named_group":null,"entry_age_s":null,"in_service_since":1764547200.0,"reported_model":null}');
CREATE TABLE maintenance (
    id INTEGER PRIMARY KEY, stations TEXT NOT NULL, start REAL NOT NULL, end REAL NOT NULL, note TEXT NOT NULL
);
CREATE TABLE outages (
    id TEXT PRIMARY KEY, station TEXT NOT NULL, start REAL NOT NULL, end REAL, installation INTEGER,
    evidence TEXT NOT NULL, automatic_cause TEXT, reason TEXT NOT NULL, proven_s REAL NOT NULL,
    operator_cause TEXT, note TEXT
);
INSERT INTO "outages" VALUES('LVIV-1','LVIV',1767232800.0,NULL,1,'{"paths":["push"],"counts_before":{},"counts_after":{},"low_power":false,"reported":false,"swapped":false,"began_in_maintenance":false,"watched_s":18000.0,"blind_s":0.0,"maintenance_s":0.0}','failure','silent for over 4 h with no other cause',0.0,NULL,NULL);
INSERT INTO "outages" VALUES('kyiv-1','kyiv',1767236400.0,NULL,1,'{"paths":["push"],"counts_before":{},"counts_after":{},"low_power":false,"reported":false,"swapped":false,"began_in_maintenance":false,"watched_s":18000.0,"blind_s":0.0,"maintenance_s":0.0}','failure','silent for over 4 h with no other cause',0.0,NULL,NULL);
INSERT INTO "outages" VALUES('KYIV-1','KYIV',1767247200.0,1767258000.0,1,'{"paths":["push"],"counts_before":{},"counts_after":{},"low_power":false,"reported":false,"swapped":false,"began_in_maintenance":false,"watched_s":10800.0,"blind_s":0.0,"maintenance_s":0.0}','unknown','back, with no uptime counter to say why',0.0,'link','fibre');
CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT, destination TEXT NOT NULL, created REAL NOT NULL,
    bytes INTEGER NOT NULL, expendable INTEGER NOT NULL, payload TEXT NOT NULL
);
CREATE TABLE readings (
    hour INTEGER, series INTEGER, ms INTEGER, status TEXT NOT NULL,
    uptime_s REAL, voltage_v REAL, temperature_c REAL, storage_free_pct REAL, satellites INTEGER,
    on_battery INTEGER, fix INTEGER, cn0_dbhz REAL, latency_s REAL,
    PRIMARY KEY (hour, series, ms)
) WITHOUT ROWID;
INSERT INTO "readings" VALUES(490896,1,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490896,2,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490897,1,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490897,2,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490898,1,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490898,2,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490898,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490899,2,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490899,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490900,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490901,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490902,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490905,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490906,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490907,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490908,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490909,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490910,3,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE rejected (
    id INTEGER PRIMARY KEY, destination TEXT NOT NULL, time REAL NOT NULL, payload TEXT NOT NULL,
    reason TEXT NOT NULL
);
CREATE TABLE results (
    id INTEGER PRIMARY KEY, kind TEXT NOT NULL, run INTEGER NOT NULL, subject TEXT NOT NULL,
    time REAL NOT NULL, body TEXT NOT NULL
);
CREATE TABLE rollups (
    station TEXT, hour INTEGER, count INTEGER NOT NULL,
    voltage_v_min REAL, voltage_v_mean REAL, voltage_v_max REAL,
    temperature_c_min REAL, temperature_c_mean REAL, temperature_c_max REAL,
    storage_free_pct_min REAL, storage_free_pct_mean REAL, storage_free_pct_max REAL,
    satellites_min REAL, satellites_mean REAL, satellites_max REAL,
    PRIMARY KEY (station, hour)
) WITHOUT ROWID;
CREATE TABLE series (
    id INTEGER PRIMARY KEY, station TEXT NOT NULL, source TEXT NOT NULL,
    model TEXT NOT NULL, serial TEXT NOT NULL, firmware TEXT NOT NULL,
    UNIQUE (station, source, model, serial, firmware)
);
INSERT INTO "series" VALUES(1,'LVIV','push','','','');
INSERT INTO "series" VALUES(2,'kyiv','push','','','');
INSERT INTO "series" VALUES(3,'KYIV','push','','','');
CREATE TABLE silences (
    id INTEGER PRIMARY KEY, match TEXT NOT NULL, start REAL NOT NULL, end REAL NOT NULL, note TEXT NOT NULL
);
CREATE TABLE state (key TEXT PRIMARY KEY, body TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "state" VALUES('instance','"a30c91d3"');
INSERT INTO "state" VALUES('last_tick','1767276000.0');
INSERT INTO "state" VALUES('verdict_cursor','7');
CREATE TABLE stations (id TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "stations" VALUES('KYIV','{"id":"KYIV","known_since":1767225600.0,"last_alive":1767276000.0,"stamped_by_sender":false,"heard_at":1767276000.0,"heard_by_path":{"push":1767276000.0},"latest":{"push":[1767276000.0,{"station":"KYIV","time":null,"status":"ok","uptime_s":null,"voltage_v":null,"temperature_c":null,"storage_free_pct":null,"satellites":null,"on_battery":null,"fix":null,"cn0_dbhz":null,"latency_s":null,"model":null,"serial":null,"firmware":null}]},"counts":{},"serials":{},"failure_reports":{},"outage_count":1,"stint_count":2}');
INSERT INTO "stations" VALUES('kyiv','{"id":"kyiv","known_since":1767225600.0,"last_alive":1767236400.0,"stamped_by_sender":false,"heard_at":1767236400.0,"heard_by_path":{"push":1767236400.0},"latest":{"push":[1767236400.0,{"station":"kyiv","time":null,"status":"ok","uptime_s":null,"voltage_v":null,"temperature_c":null,"storage_free_pct":null,"satellites":null,"on_battery":null,"fix":null,"cn0_dbhz":null,"latency_s":null,"model":null,"serial":null,"firmware":null}]},"counts":{},"serials":{},"failure_reports":{},"outage_count":1,"stint_count":1}');
INSERT INTO "stations" VALUES('LVIV','{"id":"LVIV","known_since":1767225600.0,"last_alive":1767232800.0,"stamped_by_sender":false,"heard_at":1767232800.0,"heard_by_path":{"push":1767232800.0},"latest":{"push":[1767232800.0,{"station":"LVIV","time":null,"status":"ok","uptime_s":null,"voltage_v":null,"temperature_c":null,"storage_free_pct":null,"satellites":null,"on_battery":null,"fix":null,"cn0_dbhz":null,"latency_s":null,"model":null,"serial":null,"firmware":null}]},"counts":{},"serials":{},"failure_reports":{},"outage_count":1,"stint_count":1}');
CREATE TABLE stints (
    station TEXT, number INTEGER, installation INTEGER NOT NULL, start REAL NOT NULL, end REAL NOT NULL,
    PRIMARY KEY (station, number)
) WITHOUT ROWID;
INSERT INTO "stints" VALUES('KYIV',1,1,1767232800.0,1767247200.0);
INSERT INTO "stints" VALUES('KYIV',2,1,1767258000.0,1767276000.0);
INSERT INTO "stints" VALUES('LVIV',1,1,1767225600.0,1767232800.0);
INSERT INTO "stints" VALUES('kyiv',1,1,1767225600.0,1767236400.0);
CREATE TABLE verdicts (
    id INTEGER PRIMARY KEY, outage TEXT NOT NULL, time REAL NOT NULL, cause TEXT NOT NULL,
    confirmed INTEGER NOT NULL, by_operator INTEGER NOT NULL, note TEXT NOT NULL
);
INSERT INTO "verdicts" VALUES(1,'LVIV-1',1767240000.0,'unknown',0,0,'still silent');
INSERT INTO "verdicts" VALUES(2,'kyiv-1',1767243600.0,'unknown',0,0,'still silent');
INSERT INTO "verdicts" VALUES(3,'LVIV-1',1767250800.0,'failure',0,0,'silent for over 4 h with no other cause');
INSERT INTO "verdicts" VALUES(4,'KYIV-1',1767254400.0,'unknown',0,0,'still silent');
INSERT INTO "verdicts" VALUES(5,'kyiv-1',1767254400.0,'failure',0,0,'silent for over 4 h with no other cause');
INSERT INTO "verdicts" VALUES(6,'KYIV-1',1767258000.0,'unknown',0,0,'back, with no uptime counter to say why');
INSERT INTO "verdicts" VALUES(7,'KYIV-1',1767261600.0,'link',1,1,'fibre');
CREATE INDEX alerts_by_end ON alerts (ends_at);
CREATE INDEX outbox_by_destination ON outbox (destination, id, bytes);
CREATE INDEX outages_by_station ON outages (station, start);
CREATE INDEX verdicts_by_outage ON verdicts (outage);
CREATE INDEX verdicts_by_operator ON verdicts (id) WHERE by_operator;
CREATE INDEX results_by_run ON results (kind, run);
CREATE INDEX results_by_subject ON results (kind, subject, time);
CREATE INDEX outages_by_start ON outages (start);
CREATE INDEX outages_to_review ON outages (start) WHERE operator_cause IS NULL AND automatic_cause IN ('failure', 'replaced');
CREATE INDEX outages_that_are_failures ON outages (start) WHERE coalesce(operator_cause, automatic_cause) = 'failure';
DELETE FROM "sqlite_sequence";
COMMIT;
