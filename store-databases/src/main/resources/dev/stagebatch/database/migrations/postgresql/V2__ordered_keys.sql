-- Every write of format 1 begins with this table, so a node that still runs that release now fails.
ALTER TABLE stagebatch_store RENAME TO stagebatch_old_store;

CREATE TABLE stagebatch_entry (
  key   bytea PRIMARY KEY,
  value bytea NOT NULL
);

-- The default compression is too slow for staged parts, which are written once and soon deleted.
DO $$ BEGIN
  EXECUTE 'ALTER TABLE stagebatch_entry ALTER value SET COMPRESSION lz4';
EXCEPTION WHEN feature_not_supported OR syntax_error THEN
  ALTER TABLE stagebatch_entry ALTER value SET STORAGE EXTERNAL;
END $$;

-- A lock on a store's row orders its writers. To take one that spares the key, they name the other column.
CREATE TABLE stagebatch_lock (
  store  text COLLATE "C" PRIMARY KEY,
  unused boolean
);

-- The rows are moved in small transactions, for as long as this entry is there.
INSERT INTO stagebatch_entry VALUES (decode('007570677261646500', 'hex'), '');
