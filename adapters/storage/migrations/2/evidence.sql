ALTER TABLE blind_spells ADD COLUMN joined_by REAL;

DROP INDEX outages_to_review;

CREATE INDEX outages_to_review ON outages (start) WHERE operator_cause IS NULL
    AND (automatic_cause IN ('failure', 'replaced') OR json_extract(evidence, '$.outlasted'));

CREATE INDEX outages_by_blind_period ON outages (json_extract(evidence, '$.blind_period'))
    WHERE json_extract(evidence, '$.blind_period') IS NOT NULL;
