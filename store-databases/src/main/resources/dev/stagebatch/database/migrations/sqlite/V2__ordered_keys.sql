-- Every write of format 1 begins with this table, so a server that still runs that release now fails.
ALTER TABLE stagebatch_store RENAME TO stagebatch_old_store;

-- With a rowid, values are appended and only the small index takes random inserts.
CREATE TABLE stagebatch_entry (
  key   BLOB NOT NULL PRIMARY KEY,
  value BLOB NOT NULL
) STRICT;

-- The rows are moved in small transactions, for as long as this entry is there.
INSERT INTO stagebatch_entry VALUES (X'007570677261646500', X'');
