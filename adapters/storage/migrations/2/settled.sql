CREATE INDEX stints_by_start ON stints (station, start);

CREATE INDEX long_outages ON outages (start) WHERE end IS NULL OR end - start > 604800;

CREATE INDEX notable_outages ON outages (station)
    WHERE automatic_cause IS NULL OR coalesce(operator_cause, automatic_cause) IN ('failure', 'replaced');

CREATE INDEX inferred_failures ON outages (start) WHERE automatic_cause = 'failure';

CREATE INDEX blind_periods_by_end ON blind_spells (end);

CREATE INDEX corrections_but_verdicts ON corrections (id)
    WHERE json_extract(body, '$.kind') NOT IN ('confirm', 'reclassify');

-- Sums that can be worked out again. Whoever changes a row that went into them, they are dropped.
CREATE TABLE settled (station TEXT PRIMARY KEY, until REAL NOT NULL, body TEXT NOT NULL) WITHOUT ROWID;

CREATE TRIGGER new_stint_unsettles AFTER INSERT ON stints BEGIN
    DELETE FROM settled WHERE station = NEW.station AND until > NEW.start;
END;

CREATE TRIGGER changed_stint_unsettles AFTER UPDATE ON stints BEGIN
    DELETE FROM settled WHERE station = NEW.station AND until > min(OLD.start, NEW.start);
END;

CREATE TRIGGER new_outage_unsettles AFTER INSERT ON outages BEGIN
    DELETE FROM settled WHERE station = NEW.station AND until > NEW.start;
END;

CREATE TRIGGER changed_outage_unsettles AFTER UPDATE ON outages BEGIN
    DELETE FROM settled WHERE station = NEW.station AND until > min(OLD.start, NEW.start);
END;
