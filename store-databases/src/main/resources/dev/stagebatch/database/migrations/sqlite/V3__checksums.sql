-- A server of format 2 that still runs now fails to write, since it gives each row two values.
-- The entries that are already there get their checksums afterwards, in small transactions.
ALTER TABLE stagebatch_entry ADD COLUMN checksum INTEGER;
