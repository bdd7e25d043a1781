ALTER TABLE imported_failures ADD COLUMN note TEXT;

ALTER TABLE imported_failures ADD COLUMN noted_since REAL;
