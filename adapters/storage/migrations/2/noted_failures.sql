ALTER TABLE imported_failures ADD COLUMN note TEXT;
