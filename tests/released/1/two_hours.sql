BEGIN TRANSACTION;
CREATE TABLE acknowledgements (
    fingerprint TEXT, starts_at REAL, level INTEGER, PRIMARY KEY (fingerprint, starts_at, level)
) WITHOUT ROWID;
CREATE TABLE actions (
    id INTEGER PRIMARY KEY, time REAL NOT NULL, actor TEXT NOT NULL, action TEXT NOT NULL, subject TEXT NOT NULL,
    note TEXT NOT NULL
);
INSERT INTO "actions" VALUES(1,1767233400.0,'API (127.0.0.1)','confirm','B-1 as failure','board');
INSERT INTO "actions" VALUES(2,1767233400.0,'API (127.0.0.1)','silence','1: station=B until 2026-01-03 02:10 UTC','');
INSERT INTO "actions" VALUES(3,1767233400.0,'API (127.0.0.1)','plan maintenance','1: A from 2026-02-01 00:00 UTC to 2026-02-02 00:00 UTC','');
CREATE TABLE alert_threads (fingerprint TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "alert_threads" VALUES('f6b72b2213edd542','{"alert":{"condition":{"name":"ReceiverFailed","about":{"station":"B"},"severity":"critical","summary":"The receiver at B has failed","description":"Out of service since 2026-01-01 01:00 UTC: a hardware failure was reported. Arrange a repair or a spare.","context":{"group":"GR50"},"level":0},"starts_at":1767229200.0,"ends_at":null},"news":false,"told":{"condition":{"name":"ReceiverFailed","about":{"station":"B"},"severity":"critical","summary":"The receiver at B has failed","description":"Out of service since 2026-01-01 01:00 UTC: a hardware failure was reported. Arrange a repair or a spare.","context":{"group":"GR50"},"level":0},"starts_at":1767229200.0,"ends_at":null},"told_at":1767229200.0,"announced":[1767229200.0],"flapping":false}');
INSERT INTO "alert_threads" VALUES('6be5f7ae97d2afbc','{"alert":{"condition":{"name":"EstimateDegraded","about":{"group":"GR50"},"severity":"warning","summary":"The reliability estimate of GR50 has degraded","description":"The calibrated lower bound on its mean life fell 24%, from 235 h to 178 h. The failure-observed lower bound on its mean life fell 29%, from 307 h to 217 h. Plan on a mean life of at least 178 h: that is what 2 failures in 985 h on 3 units can show, as the lower end of a 90% interval, assuming a spread of lives of ν = 0.8. Check that the stock of spares still suffices. A stock of 59 spares covers the 1 running unit for the next 8,760 h with 95% probability, even if the mean life is at its lower bound (49.3 failures expected). At the point estimate it takes 23 (17.6 expected).","context":{},"level":1},"starts_at":1767229200.0,"ends_at":null},"news":false,"told":{"condition":{"name":"EstimateDegraded","about":{"group":"GR50"},"severity":"warning","summary":"The reliability estimate of GR50 has degraded","description":"The calibrated lower bound on its mean life fell 24%, from 235 h to 178 h. The failure-observed lower bound on its mean life fell 29%, from 307 h to 217 h. Plan on a mean life of at least 178 h: that is what 2 failures in 985 h on 3 units can show, as the lower end of a 90% interval, assuming a spread of lives of ν = 0.8. Check that the stock of spares still suffices. A stock of 59 spares covers the 1 running unit for the next 8,760 h with 95% probability, even if the mean life is at its lower bound (49.3 failures expected). At the point estimate it takes 23 (17.6 expected).","context":{},"level":1},"starts_at":1767229200.0,"ends_at":null},"told_at":1767229200.0,"announced":[1767229200.0],"flapping":false}');
INSERT INTO "alert_threads" VALUES('488caddb5834de9b','{"alert":{"condition":{"name":"StationDown","about":{"station":"A"},"severity":"warning","summary":"A is silent","description":"No sign of life since 2026-01-01 00:20 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"GR50"},"level":0},"starts_at":1767229200.0,"ends_at":1767230400.0},"news":false,"told":{"condition":{"name":"StationDown","about":{"station":"A"},"severity":"warning","summary":"A is silent","description":"No sign of life since 2026-01-01 00:20 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"GR50"},"level":0},"starts_at":1767229200.0,"ends_at":null},"told_at":1767229200.0,"announced":[1767229200.0],"flapping":false}');
CREATE TABLE alerts (
    fingerprint TEXT, starts_at REAL, ends_at REAL, body TEXT NOT NULL, PRIMARY KEY (fingerprint, starts_at)
);
INSERT INTO "alerts" VALUES('f6b72b2213edd542',1767229200.0,NULL,'{"condition":{"name":"ReceiverFailed","about":{"station":"B"},"severity":"critical","summary":"The receiver at B has failed","description":"Out of service since 2026-01-01 01:00 UTC: a hardware failure was reported. Arrange a repair or a spare.","context":{"group":"GR50"},"level":0},"starts_at":1767229200.0,"ends_at":null}');
INSERT INTO "alerts" VALUES('6be5f7ae97d2afbc',1767229200.0,NULL,'{"condition":{"name":"EstimateDegraded","about":{"group":"GR50"},"severity":"warning","summary":"The reliability estimate of GR50 has degraded","description":"The calibrated lower bound on its mean life fell 24%, from 235 h to 178 h. The failure-observed lower bound on its mean life fell 29%, from 307 h to 217 h. Plan on a mean life of at least 178 h: that is what 2 failures in 985 h on 3 units can show, as the lower end of a 90% interval, assuming a spread of lives of ν = 0.8. Check that the stock of spares still suffices. A stock of 59 spares covers the 1 running unit for the next 8,760 h with 95% probability, even if the mean life is at its lower bound (49.3 failures expected). At the point estimate it takes 23 (17.6 expected).","context":{},"level":1},"starts_at":1767229200.0,"ends_at":null}');
INSERT INTO "alerts" VALUES('488caddb5834de9b',1767229200.0,1767230400.0,'{"condition":{"name":"StationDown","about":{"station":"A"},"severity":"warning","summary":"A is silent","description":"No sign of life since 2026-01-01 00:20 UTC. Check the link and the power; silence alone does not show that the receiver has failed.","context":{"group":"GR50"},"level":0},"starts_at":1767229200.0,"ends_at":1767230400.0}');
CREATE TABLE blind_spells (
    number INTEGER PRIMARY KEY, path TEXT NOT NULL, reason TEXT NOT NULL, start REAL NOT NULL, end REAL,
    population INTEGER
);
CREATE TABLE hours (hour INTEGER PRIMARY KEY, rolled_up INTEGER NOT NULL);
INSERT INTO "hours" VALUES(490896,1);
INSERT INTO "hours" VALUES(490897,1);
INSERT INTO "hours" VALUES(490898,0);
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
INSERT INTO "imported_stays" VALUES('OLD','GR50','7',NULL,1577836800.0,1578700800.0,0,1);
CREATE TABLE installations (
    station TEXT, number INTEGER, body TEXT NOT NULL, PRIMARY KEY (station, number)
) WITHOUT ROWID;
INSERT INTO "installations" VALUES('A',1,'{"station":"A","number":1,"first_seen":1767225600.0,"model":"GR50","serial":"1","named_group":null,"entry_age_s":1000.0,"in_service_since":1764547200.0,"reported_model":null}');
INSERT INTO "installations" VALUES('B',1,'{"station":"B","number":1,"first_seen":1767225600.0,"model":"GR50","serial":"2","named_group":null,"entry_age_s":null,"in_service_since":null,"reported_model":"GR50"}');
CREATE TABLE maintenance (
    id INTEGER PRIMARY KEY, stations TEXT NOT NULL, start REAL NOT NULL, end REAL NOT NULL, note TEXT NOT NULL
);
INSERT INTO "maintenance" VALUES(1,'["A"]',1769904000.0,1769990400.0,'');
CREATE TABLE outages (
    id TEXT PRIMARY KEY, station TEXT NOT NULL, start REAL NOT NULL, end REAL, installation INTEGER,
    evidence TEXT NOT NULL, automatic_cause TEXT, reason TEXT NOT NULL, proven_s REAL NOT NULL,
    operator_cause TEXT, note TEXT
);
INSERT INTO "outages" VALUES('B-1','B',1767229200.0,NULL,1,'{"paths":["push"],"counts_before":{},"counts_after":{},"low_power":false,"reported":true,"swapped":false,"began_in_maintenance":false,"watched_s":0.0,"blind_s":0.0,"maintenance_s":0.0}','failure','a hardware failure was reported',0.0,'failure','board');
INSERT INTO "outages" VALUES('A-1','A',1767226800.0,1767230400.0,1,'{"paths":["push"],"counts_before":{"push":[1767226800.0,2200.0]},"counts_after":{"push":[1767230400.0,5800.0]},"low_power":false,"reported":false,"swapped":false,"began_in_maintenance":false,"watched_s":3600.0,"blind_s":0.0,"maintenance_s":0.0}','link','the receiver ran through the gap',3600.0,NULL,NULL);
CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT, destination TEXT NOT NULL, created REAL NOT NULL,
    bytes INTEGER NOT NULL, expendable INTEGER NOT NULL, payload TEXT NOT NULL
);
INSERT INTO "outbox" VALUES(1,'webhook',1767229200.0,428,0,'{"status": "firing", "labels": {"alertname": "ReceiverFailed", "severity": "critical", "group": "GR50", "station": "B"}, "annotations": {"summary": "The receiver at B has failed", "description": "Out of service since 2026-01-01 01:00 UTC: a hardware failure was reported. Arrange a repair or a spare."}, "startsAt": "2026-01-01T01:00:00Z", "endsAt": "0001-01-01T00:00:00Z", "generatorURL": "", "fingerprint": "f6b72b2213edd542"}');
INSERT INTO "outbox" VALUES(2,'webhook',1767229200.0,434,0,'{"status": "firing", "labels": {"alertname": "StationDown", "severity": "warning", "group": "GR50", "station": "A"}, "annotations": {"summary": "A is silent", "description": "No sign of life since 2026-01-01 00:20 UTC. Check the link and the power; silence alone does not show that the receiver has failed."}, "startsAt": "2026-01-01T01:00:00Z", "endsAt": "0001-01-01T00:00:00Z", "generatorURL": "", "fingerprint": "488caddb5834de9b"}');
INSERT INTO "outbox" VALUES(3,'webhook',1767229200.0,912,0,'{"status": "firing", "labels": {"alertname": "EstimateDegraded", "severity": "warning", "group": "GR50"}, "annotations": {"summary": "The reliability estimate of GR50 has degraded", "description": "The calibrated lower bound on its mean life fell 24%, from 235 h to 178 h. The failure-observed lower bound on its mean life fell 29%, from 307 h to 217 h. Plan on a mean life of at least 178 h: that is what 2 failures in 985 h on 3 units can show, as the lower end of a 90% interval, assuming a spread of lives of \u03bd = 0.8. Check that the stock of spares still suffices. A stock of 59 spares covers the 1 running unit for the next 8,760 h with 95% probability, even if the mean life is at its lower bound (49.3 failures expected). At the point estimate it takes 23 (17.6 expected)."}, "startsAt": "2026-01-01T01:00:00Z", "endsAt": "0001-01-01T00:00:00Z", "generatorURL": "", "fingerprint": "6be5f7ae97d2afbc"}');
CREATE TABLE readings (
    hour INTEGER, series INTEGER, ms INTEGER, status TEXT NOT NULL,
    uptime_s REAL, voltage_v REAL, temperature_c REAL, storage_free_pct REAL, satellites INTEGER,
    on_battery INTEGER, fix INTEGER, cn0_dbhz REAL, latency_s REAL,
    PRIMARY KEY (hour, series, ms)
) WITHOUT ROWID;
INSERT INTO "readings" VALUES(490896,1,0,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490896,1,600000,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490896,1,1200000,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490896,1,1800000,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490896,1,2400000,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490896,1,3000000,'ok',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490896,2,0,'ok',1000.0,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490896,2,600000,'ok',1600.0,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490896,2,1200000,'ok',2200.0,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490897,1,0,'failed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490897,2,1200000,'ok',5800.0,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490897,2,1800000,'ok',6400.0,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490897,2,2400000,'ok',7000.0,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490897,2,3000000,'ok',7600.0,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "readings" VALUES(490898,2,0,'ok',8200.0,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE rejected (
    id INTEGER PRIMARY KEY, destination TEXT NOT NULL, time REAL NOT NULL, payload TEXT NOT NULL,
    reason TEXT NOT NULL
);
CREATE TABLE results (
    id INTEGER PRIMARY KEY, kind TEXT NOT NULL, run INTEGER NOT NULL, subject TEXT NOT NULL,
    time REAL NOT NULL, body TEXT NOT NULL
);
INSERT INTO "results" VALUES(1,'estimate',1,'GR50',1767225600.0,'{"group": "GR50", "units": 3, "hours": 984.0, "failures": 1, "unconfirmed": 0, "standard": {"method": "failure_observed", "mttf": {"lower": 307.40160740638663, "point": 984.0, "upper": 1945.4743512548716}, "gamma_life": {"lower": 73.04621742219875, "point": 307.40160740638663, "upper": 607.7662019752488}, "reliability": {"lower": 3.925898978054937e-12, "point": 8.461716789740249e-05, "upper": 0.014271666622318149}, "interval_reliability": {"lower": 5.3499184291336624e-12, "point": 7.116053663029213e-05, "upper": 0.013111259997080656}, "relative_error": {"mttf": {"lower": 0.6875999924731844, "upper": 0.9771080805435687, "acceptable": false}, "gamma_life": {"lower": 0.7623752912728551, "upper": 0.9771080805435689, "acceptable": false}, "reliability": {"lower": 8.46171639718998e-05, "upper": 0.014188250023955178, "acceptable": true}, "interval_reliability": {"lower": 7.116053128069278e-05, "upper": 0.013041027466963132, "acceptable": true}}}, "calibrated": {"method": "calibrated", "mttf": {"lower": 234.87938881471695, "point": 810.8993877371802, "upper": 2987.754387421343}, "gamma_life": {"lower": 73.37632283361144, "point": 253.32497483258533, "upper": 933.3744931187041}, "reliability": {"lower": 2.7669190600682765e-15, "point": 1.4926837034519747e-05, "upper": 0.03256212762213472}, "interval_reliability": {"lower": 4.6101550201582834e-15, "point": 1.2990861166453326e-05, "upper": 0.02836147935218924}, "relative_error": {"mttf": {"lower": 0.7103470635609315, "upper": 2.6844945656682397, "acceptable": false}, "gamma_life": {"lower": 0.7103470635609317, "upper": 2.6844945656682393, "acceptable": false}, "reliability": {"lower": 1.4926837031747949e-05, "upper": 0.03254768661911422, "acceptable": true}, "interval_reliability": {"lower": 1.29908611617991e-05, "upper": 0.028348856767085272, "acceptable": true}}}, "constant_rate": {"mttf": {"lower": 207.4258225936511, "point": 984.0, "upper": 19183.79413428411}}, "lower_over_cv_range": 211.7490469922516, "interval_hours": [372.0, 9132.0], "target": null, "removals": null, "moments": null, "quantile_mttf": 511.364174296336, "model_check": null, "spares": {"summary": "A stock of 86 spares covers the 2 running units for the next 8,760 h with 95% probability, even if the mean life is at its lower bound (74.6 failures expected). At the point estimate it takes 28 (21.5 expected).", "units": 2, "horizon_hours": 8760.0, "probability": 0.95, "at_lower": {"mttf_hours": 234.87938881471695, "expected_failures": 74.59147474970882, "stock": 86}, "at_point": {"mttf_hours": 810.8993877371802, "expected_failures": 21.465482699923058, "stock": 28}, "if_removals_failed": null}, "settings": {"confidence": 0.9, "cv": 0.8, "cv_low": 0.5, "cv_high": 1.0, "gamma": 0.9, "mission_hours": 8760.0, "target_mttf_hours": null, "interval_from_hours": null, "interval_to_hours": null, "distribution": "dn", "allowed_error": 0.4, "spares_horizon_hours": 8760.0, "spares_probability": 0.95, "as_printed": false}, "warnings": []}');
INSERT INTO "results" VALUES(3,'drift',1,'A',1767225600.0,'{"voltage_v": {"status": "insufficient_data", "summary": "Too little data. This needs at least 12 days of voltage readings, and has 0."}, "temperature_c": {"status": "insufficient_data", "summary": "Too little data. This needs at least 12 days of temperature readings, and has 0."}}');
INSERT INTO "results" VALUES(4,'drift',1,'B',1767225600.0,'{"voltage_v": {"status": "insufficient_data", "summary": "Too little data. This needs at least 12 days of voltage readings, and has 0."}, "temperature_c": {"status": "insufficient_data", "summary": "Too little data. This needs at least 12 days of temperature readings, and has 0."}}');
INSERT INTO "results" VALUES(5,'excursions',1,'A',1767225600.0,'{"voltage_v": {"status": "insufficient_data", "summary": "Too little data. This needs at least 7 days of voltage readings, and has 0."}, "temperature_c": {"status": "insufficient_data", "summary": "Too little data. This needs at least 7 days of temperature readings, and has 0."}}');
INSERT INTO "results" VALUES(6,'excursions',1,'B',1767225600.0,'{"voltage_v": {"status": "insufficient_data", "summary": "Too little data. This needs at least 7 days of voltage readings, and has 0."}, "temperature_c": {"status": "insufficient_data", "summary": "Too little data. This needs at least 7 days of temperature readings, and has 0."}}');
INSERT INTO "results" VALUES(7,'flow',1,'GR50',1767225600.0,'{"status": "insufficient_data", "summary": "Too little data. This needs at least 6 failures, and has 1."}');
INSERT INTO "results" VALUES(8,'estimate',2,'GR50',1767229200.0,'{"group": "GR50", "units": 3, "hours": 985.3333333333334, "failures": 2, "unconfirmed": 0, "standard": {"method": "failure_observed", "mttf": {"lower": 216.78919531035166, "point": 492.6666666666667, "upper": 852.9111562101084}, "gamma_life": {"lower": 51.514469390814426, "point": 153.90907037487787, "upper": 266.44945161974294}, "reliability": {"lower": 2.167988685052708e-16, "point": 3.279290489882918e-08, "upper": 0.0002958108000410156}, "interval_reliability": {"lower": 7.061477744321146e-16, "point": 4.992899131150319e-08, "upper": 0.00044392720294421004}, "relative_error": {"mttf": {"lower": 0.5599678038355514, "upper": 0.7312134429163228, "acceptable": false}, "gamma_life": {"lower": 0.6652928299460187, "upper": 0.7312134429163228, "acceptable": false}, "reliability": {"lower": 3.279290472502084e-08, "upper": 0.0002957780168355142, "acceptable": true}, "interval_reliability": {"lower": 4.992899060862758e-08, "upper": 0.00044387729611524297, "acceptable": true}}}, "calibrated": {"method": "calibrated", "mttf": {"lower": 177.53565544579322, "point": 497.23786357398455, "upper": 1448.6985545902523}, "gamma_life": {"lower": 55.46214009754396, "point": 155.33711232313053, "upper": 452.5734393580818}, "reliability": {"lower": 1.5116196553266563e-19, "point": 3.773523760354469e-08, "upper": 0.0012735164396916823}, "interval_reliability": {"lower": 6.117773504429063e-19, "point": 5.7044054766641026e-08, "upper": 0.0010916910779316478}, "relative_error": {"mttf": {"lower": 0.6429562821911339, "upper": 1.9134920341292532, "acceptable": false}, "gamma_life": {"lower": 0.6429562821911338, "upper": 1.913492034129253, "acceptable": false}, "reliability": {"lower": 3.77352376013107e-08, "upper": 0.0012734787525090685, "acceptable": true}, "interval_reliability": {"lower": 5.7044054813104594e-08, "upper": 0.0010916340961480335, "acceptable": true}}}, "constant_rate": {"mttf": {"lower": 156.50661259133759, "point": 492.6666666666667, "upper": 2772.763238753992}}, "lower_over_cv_range": 151.79881397879836, "interval_hours": [744.3333333333334, 9504.333333333334], "target": null, "removals": null, "moments": null, "quantile_mttf": 210.03509265985608, "model_check": null, "spares": {"summary": "A stock of 59 spares covers the 1 running unit for the next 8,760 h with 95% probability, even if the mean life is at its lower bound (49.3 failures expected). At the point estimate it takes 23 (17.6 expected).", "units": 1, "horizon_hours": 8760.0, "probability": 0.95, "at_lower": {"mttf_hours": 177.53565544579322, "expected_failures": 49.34220102437215, "stock": 59}, "at_point": {"mttf_hours": 497.23786357398455, "expected_failures": 17.603046924021758, "stock": 23}, "if_removals_failed": null}, "settings": {"confidence": 0.9, "cv": 0.8, "cv_low": 0.5, "cv_high": 1.0, "gamma": 0.9, "mission_hours": 8760.0, "target_mttf_hours": null, "interval_from_hours": null, "interval_to_hours": null, "distribution": "dn", "allowed_error": 0.4, "spares_horizon_hours": 8760.0, "spares_probability": 0.95, "as_printed": false}, "warnings": []}');
INSERT INTO "results" VALUES(10,'estimate',3,'GR50',1767232800.0,'{"group": "GR50", "units": 3, "hours": 987.0, "failures": 2, "unconfirmed": 0, "standard": {"method": "failure_observed", "mttf": {"lower": 217.15588880715535, "point": 493.5, "upper": 854.3538340792053}, "gamma_life": {"lower": 51.60160482618454, "point": 154.16940371448354, "upper": 266.90014419690755}, "reliability": {"lower": 2.2922614567530377e-16, "point": 3.3649215380040044e-08, "upper": 0.00029903154092135974}, "interval_reliability": {"lower": 7.468762684554196e-16, "point": 5.1243104714977974e-08, "upper": 0.0004488292076024609}, "relative_error": {"mttf": {"lower": 0.5599678038355514, "upper": 0.7312134429163227, "acceptable": false}, "gamma_life": {"lower": 0.6652928299460187, "upper": 0.7312134429163226, "acceptable": false}, "reliability": {"lower": 3.364921519199982e-08, "upper": 0.0002989979017669992, "acceptable": true}, "interval_reliability": {"lower": 5.12431039823014e-08, "upper": 0.0004487779874944927, "acceptable": true}}}, "calibrated": {"method": "calibrated", "mttf": {"lower": 177.81778071705014, "point": 498.0791130407878, "upper": 1451.737682697739}, "gamma_life": {"lower": 55.55027603440812, "point": 155.59991866289178, "upper": 453.52286300173563}, "reliability": {"lower": 1.6106595360206324e-19, "point": 3.87124074529398e-08, "upper": 0.00128942128498393}, "interval_reliability": {"lower": 6.521710464008232e-19, "point": 5.853291943404601e-08, "upper": 0.0011051724690915121}, "relative_error": {"mttf": {"lower": 0.6429928979927159, "upper": 1.9146728796452384, "acceptable": false}, "gamma_life": {"lower": 0.6429928979927159, "upper": 1.9146728796452384, "acceptable": false}, "reliability": {"lower": 3.871240750186189e-08, "upper": 0.0012893826224914863, "acceptable": true}, "interval_reliability": {"lower": 5.853291940027816e-08, "upper": 0.001105114000857624, "acceptable": true}}}, "constant_rate": {"mttf": {"lower": 156.77133960857597, "point": 493.5, "upper": 2777.453298359462}}, "lower_over_cv_range": 152.03212662107228, "interval_hours": [746.0, 9506.0], "target": null, "removals": null, "moments": null, "quantile_mttf": 210.03509265985608, "model_check": null, "spares": {"summary": "A stock of 59 spares covers the 1 running unit for the next 8,760 h with 95% probability, even if the mean life is at its lower bound (49.3 failures expected). At the point estimate it takes 23 (17.6 expected).", "units": 1, "horizon_hours": 8760.0, "probability": 0.95, "at_lower": {"mttf_hours": 177.81778071705014, "expected_failures": 49.263914804668595, "stock": 59}, "at_point": {"mttf_hours": 498.0791130407878, "expected_failures": 17.573219001076755, "stock": 23}, "if_removals_failed": null}, "settings": {"confidence": 0.9, "cv": 0.8, "cv_low": 0.5, "cv_high": 1.0, "gamma": 0.9, "mission_hours": 8760.0, "target_mttf_hours": null, "interval_from_hours": null, "interval_to_hours": null, "distribution": "dn", "allowed_error": 0.4, "spares_horizon_hours": 8760.0, "spares_probability": 0.95, "as_printed": false}, "warnings": []}');
INSERT INTO "results" VALUES(11,'estimate',4,'GR50',1767233400.0,'{"group": "GR50", "units": 3, "hours": 987.0, "failures": 2, "unconfirmed": 0, "standard": {"method": "failure_observed", "mttf": {"lower": 217.15588880715535, "point": 493.5, "upper": 854.3538340792053}, "gamma_life": {"lower": 51.60160482618454, "point": 154.16940371448354, "upper": 266.90014419690755}, "reliability": {"lower": 2.2922614567530377e-16, "point": 3.3649215380040044e-08, "upper": 0.00029903154092135974}, "interval_reliability": {"lower": 7.468762684554196e-16, "point": 5.1243104714977974e-08, "upper": 0.0004488292076024609}, "relative_error": {"mttf": {"lower": 0.5599678038355514, "upper": 0.7312134429163227, "acceptable": false}, "gamma_life": {"lower": 0.6652928299460187, "upper": 0.7312134429163226, "acceptable": false}, "reliability": {"lower": 3.364921519199982e-08, "upper": 0.0002989979017669992, "acceptable": true}, "interval_reliability": {"lower": 5.12431039823014e-08, "upper": 0.0004487779874944927, "acceptable": true}}}, "calibrated": {"method": "calibrated", "mttf": {"lower": 177.81778071705014, "point": 498.0791130407878, "upper": 1451.737682697739}, "gamma_life": {"lower": 55.55027603440812, "point": 155.59991866289178, "upper": 453.52286300173563}, "reliability": {"lower": 1.6106595360206324e-19, "point": 3.87124074529398e-08, "upper": 0.00128942128498393}, "interval_reliability": {"lower": 6.521710464008232e-19, "point": 5.853291943404601e-08, "upper": 0.0011051724690915121}, "relative_error": {"mttf": {"lower": 0.6429928979927159, "upper": 1.9146728796452384, "acceptable": false}, "gamma_life": {"lower": 0.6429928979927159, "upper": 1.9146728796452384, "acceptable": false}, "reliability": {"lower": 3.871240750186189e-08, "upper": 0.0012893826224914863, "acceptable": true}, "interval_reliability": {"lower": 5.853291940027816e-08, "upper": 0.001105114000857624, "acceptable": true}}}, "constant_rate": {"mttf": {"lower": 156.77133960857597, "point": 493.5, "upper": 2777.453298359462}}, "lower_over_cv_range": 152.03212662107228, "interval_hours": [746.0, 9506.0], "target": null, "removals": null, "moments": null, "quantile_mttf": 210.03509265985608, "model_check": null, "spares": {"summary": "A stock of 59 spares covers the 1 running unit for the next 8,760 h with 95% probability, even if the mean life is at its lower bound (49.3 failures expected). At the point estimate it takes 23 (17.6 expected).", "units": 1, "horizon_hours": 8760.0, "probability": 0.95, "at_lower": {"mttf_hours": 177.81778071705014, "expected_failures": 49.263914804668595, "stock": 59}, "at_point": {"mttf_hours": 498.0791130407878, "expected_failures": 17.573219001076755, "stock": 23}, "if_removals_failed": null}, "settings": {"confidence": 0.9, "cv": 0.8, "cv_low": 0.5, "cv_high": 1.0, "gamma": 0.9, "mission_hours": 8760.0, "target_mttf_hours": null, "interval_from_hours": null, "interval_to_hours": null, "distribution": "dn", "allowed_error": 0.4, "spares_horizon_hours": 8760.0, "spares_probability": 0.95, "as_printed": false}, "warnings": []}');
INSERT INTO "results" VALUES(12,'rate_change',1,'GR50',1767233400.0,'{"status": "insufficient_data", "summary": "Too little data. This needs at least 5 failures, and has 2."}');
CREATE TABLE rollups (
    station TEXT, hour INTEGER, count INTEGER NOT NULL,
    voltage_v_min REAL, voltage_v_mean REAL, voltage_v_max REAL,
    temperature_c_min REAL, temperature_c_mean REAL, temperature_c_max REAL,
    storage_free_pct_min REAL, storage_free_pct_mean REAL, storage_free_pct_max REAL,
    satellites_min REAL, satellites_mean REAL, satellites_max REAL,
    PRIMARY KEY (station, hour)
) WITHOUT ROWID;
INSERT INTO "rollups" VALUES('A',490896,3,12.5,12.5,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "rollups" VALUES('A',490897,4,12.5,12.5,12.5,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "rollups" VALUES('B',490896,6,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "rollups" VALUES('B',490897,1,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE series (
    id INTEGER PRIMARY KEY, station TEXT NOT NULL, source TEXT NOT NULL,
    model TEXT NOT NULL, serial TEXT NOT NULL, firmware TEXT NOT NULL,
    UNIQUE (station, source, model, serial, firmware)
);
INSERT INTO "series" VALUES(1,'B','push','GR50','2','');
INSERT INTO "series" VALUES(2,'A','push','','1','');
CREATE TABLE silences (
    id INTEGER PRIMARY KEY, match TEXT NOT NULL, start REAL NOT NULL, end REAL NOT NULL, note TEXT NOT NULL
);
INSERT INTO "silences" VALUES(1,'{"station": "B"}',1767233400.0,1767406200.0,'');
CREATE TABLE state (key TEXT PRIMARY KEY, body TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "state" VALUES('imports','1');
INSERT INTO "state" VALUES('instance','"714118e4"');
INSERT INTO "state" VALUES('last_tick','1767233400.0');
INSERT INTO "state" VALUES('trends','{"GR50":{"settings":"(0.9, 0.8, 1.0, ''dn'')","peaks":{"calibrated":[[1767225600.0,234.87938881471695],[1767233400.0,177.81778071705014]],"failure_observed":[[1767225600.0,307.40160740638663],[1767233400.0,217.15588880715535]]},"notified":{"calibrated":177.81778071705014,"failure_observed":217.15588880715535},"before_first_failure":null,"first_failure_passed":false,"level":1,"drops":[["calibrated",234.87938881471695,177.81778071705014],["failure_observed",307.40160740638663,217.15588880715535]],"first_failure":false}}');
INSERT INTO "state" VALUES('verdict_cursor','4');
CREATE TABLE stations (id TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "stations" VALUES('A','{"id":"A","known_since":1767225600.0,"last_alive":1767232800.0,"stamped_by_sender":false,"heard_at":1767232800.0,"heard_by_path":{"push":1767232800.0},"latest":{"push":[1767232800.0,{"station":"A","time":null,"status":"ok","uptime_s":8200.0,"voltage_v":12.5,"temperature_c":null,"storage_free_pct":null,"satellites":null,"on_battery":null,"fix":null,"cn0_dbhz":null,"latency_s":null,"model":null,"serial":"1","firmware":null}]},"counts":{"push":[1767232800.0,8200.0]},"serials":{"push":[1767232800.0,"1"]},"failure_reports":{},"outage_count":1,"stint_count":2}');
INSERT INTO "stations" VALUES('B','{"id":"B","known_since":1767225600.0,"last_alive":1767229200.0,"stamped_by_sender":false,"heard_at":1767229200.0,"heard_by_path":{"push":1767229200.0},"latest":{"push":[1767229200.0,{"station":"B","time":null,"status":"failed","uptime_s":null,"voltage_v":null,"temperature_c":null,"storage_free_pct":null,"satellites":null,"on_battery":null,"fix":null,"cn0_dbhz":null,"latency_s":null,"model":"GR50","serial":"2","firmware":null}]},"counts":{},"serials":{"push":[1767229200.0,"2"]},"failure_reports":{"push":1767229200.0},"outage_count":1,"stint_count":1}');
CREATE TABLE stints (
    station TEXT, number INTEGER, installation INTEGER NOT NULL, start REAL NOT NULL, end REAL NOT NULL,
    PRIMARY KEY (station, number)
) WITHOUT ROWID;
INSERT INTO "stints" VALUES('A',1,1,1767225600.0,1767226800.0);
INSERT INTO "stints" VALUES('A',2,1,1767230400.0,1767232800.0);
INSERT INTO "stints" VALUES('B',1,1,1767225600.0,1767229200.0);
CREATE TABLE verdicts (
    id INTEGER PRIMARY KEY, outage TEXT NOT NULL, time REAL NOT NULL, cause TEXT NOT NULL,
    confirmed INTEGER NOT NULL, by_operator INTEGER NOT NULL, note TEXT NOT NULL
);
INSERT INTO "verdicts" VALUES(1,'B-1',1767229200.0,'failure',1,0,'a hardware failure was reported');
INSERT INTO "verdicts" VALUES(2,'A-1',1767229200.0,'unknown',0,0,'still silent');
INSERT INTO "verdicts" VALUES(3,'A-1',1767230400.0,'link',0,0,'the receiver ran through the gap');
INSERT INTO "verdicts" VALUES(4,'B-1',1767233400.0,'failure',1,1,'board');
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
INSERT INTO "sqlite_sequence" VALUES('outbox',3);
COMMIT;
PRAGMA application_id = 1382381399;
PRAGMA user_version = 1;
