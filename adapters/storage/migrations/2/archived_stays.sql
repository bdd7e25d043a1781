ALTER TABLE imported_stays ADD COLUMN archived TEXT;
