-- Times are epoch milliseconds. Text compares by its UTF-8 bytes, which is code point order.

CREATE TABLE stagebatch_store (
  store           TEXT PRIMARY KEY,
  version         INTEGER NOT NULL,
  removal_horizon INTEGER NOT NULL,
  forgotten_until INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- With a rowid, values are appended and only the small index takes random inserts.
CREATE TABLE stagebatch_resource (
  store   TEXT NOT NULL,
  type    TEXT NOT NULL,
  id      TEXT NOT NULL,
  version INTEGER NOT NULL,
  digests BLOB NOT NULL, -- of the value, then of the references
  refs    TEXT NOT NULL,
  value   TEXT NOT NULL,
  PRIMARY KEY (store, type, id)
) STRICT;

-- The references again, by target.
CREATE TABLE stagebatch_link (
  store       TEXT NOT NULL,
  target_type TEXT NOT NULL,
  target_id   TEXT NOT NULL,
  type        TEXT NOT NULL,
  id          TEXT NOT NULL,
  PRIMARY KEY (store, target_type, target_id, type, id)
) STRICT, WITHOUT ROWID;

-- Links, and with an empty target resources, that were removed in the last few minutes.
CREATE TABLE stagebatch_removal (
  store       TEXT NOT NULL,
  target_type TEXT NOT NULL,
  target_id   TEXT NOT NULL,
  type        TEXT NOT NULL,
  id          TEXT NOT NULL,
  version     INTEGER NOT NULL,
  removed_at  INTEGER NOT NULL,
  PRIMARY KEY (store, target_type, target_id, type, id)
) STRICT;
CREATE INDEX stagebatch_removal_by_time ON stagebatch_removal (removed_at);

CREATE TABLE stagebatch_batch (
  store TEXT NOT NULL,
  batch TEXT NOT NULL,
  state TEXT NOT NULL,
  due   INTEGER NOT NULL,
  body  BLOB NOT NULL,
  PRIMARY KEY (store, batch)
) STRICT;
CREATE INDEX stagebatch_batch_ready ON stagebatch_batch (due) WHERE state = 'READY_FOR_PROCESSING';
CREATE INDEX stagebatch_batch_other ON stagebatch_batch (due) WHERE state <> 'READY_FOR_PROCESSING';

-- A part's id outlives its content, so that a late repeat is still recognised.
CREATE TABLE stagebatch_part (
  store  TEXT NOT NULL,
  batch  TEXT NOT NULL,
  part   TEXT NOT NULL,
  digest TEXT NOT NULL,
  PRIMARY KEY (store, batch, part)
) STRICT;

CREATE TABLE stagebatch_part_content (
  store   TEXT NOT NULL,
  batch   TEXT NOT NULL,
  number  INTEGER NOT NULL,
  content BLOB NOT NULL,
  PRIMARY KEY (store, batch, number)
) STRICT;

-- The results of a staged batch. A page's number is the index of its first result.
CREATE TABLE stagebatch_result_page (
  store   TEXT NOT NULL,
  batch   TEXT NOT NULL,
  number  INTEGER NOT NULL,
  content BLOB NOT NULL,
  PRIMARY KEY (store, batch, number)
) STRICT;
