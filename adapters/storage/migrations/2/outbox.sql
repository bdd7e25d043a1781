ALTER TABLE outbox ADD COLUMN urgent INTEGER NOT NULL DEFAULT 0;

ALTER TABLE outbox ADD COLUMN fingerprint TEXT;

UPDATE outbox SET
    urgent = instr(payload, '"severity": "critical"') > 0,
    fingerprint = substr(payload, instr(payload, '"fingerprint": "') + 16, 16)
WHERE destination NOT IN ('influxdb', 'forward');

CREATE INDEX outbox_in_turn ON outbox (destination, urgent DESC, id);

CREATE INDEX outbox_by_alert ON outbox (destination, fingerprint, id) WHERE fingerprint IS NOT NULL;

ALTER TABLE rejected ADD COLUMN bytes INTEGER NOT NULL DEFAULT 0;

ALTER TABLE rejected ADD COLUMN expendable INTEGER NOT NULL DEFAULT 0;

UPDATE rejected SET bytes = length(CAST(payload AS BLOB)), expendable = payload LIKE 'reading,%';

CREATE INDEX rejected_by_destination ON rejected (destination, id, bytes);
