-- Times are epoch milliseconds. COLLATE "C" gives code point order in any database.

CREATE TABLE stagebatch_store (
  store           text COLLATE "C" PRIMARY KEY,
  version         bigint NOT NULL,
  removal_horizon bigint NOT NULL,
  forgotten_until bigint NOT NULL
);

-- Values are text, since jsonb would reorder members and refuse an escaped NUL.
CREATE TABLE stagebatch_resource (
  store   text COLLATE "C" NOT NULL,
  type    text COLLATE "C" NOT NULL,
  id      text COLLATE "C" NOT NULL,
  version bigint NOT NULL,
  digests bytea NOT NULL, -- of the value, then of the references
  refs    text NOT NULL,
  value   text NOT NULL,
  PRIMARY KEY (store, type, id)
);

-- The references again, by target.
CREATE TABLE stagebatch_link (
  store       text COLLATE "C" NOT NULL,
  target_type text COLLATE "C" NOT NULL,
  target_id   text COLLATE "C" NOT NULL,
  type        text COLLATE "C" NOT NULL,
  id          text COLLATE "C" NOT NULL,
  PRIMARY KEY (store, target_type, target_id, type, id)
);

-- Links, and with an empty target resources, that were removed in the last few minutes.
CREATE TABLE stagebatch_removal (
  store       text COLLATE "C" NOT NULL,
  target_type text COLLATE "C" NOT NULL,
  target_id   text COLLATE "C" NOT NULL,
  type        text COLLATE "C" NOT NULL,
  id          text COLLATE "C" NOT NULL,
  version     bigint NOT NULL,
  removed_at  bigint NOT NULL,
  PRIMARY KEY (store, target_type, target_id, type, id)
);
CREATE INDEX stagebatch_removal_by_time ON stagebatch_removal (removed_at);

CREATE TABLE stagebatch_batch (
  store text COLLATE "C" NOT NULL,
  batch text COLLATE "C" NOT NULL,
  state text NOT NULL,
  due   bigint NOT NULL,
  body  bytea NOT NULL,
  PRIMARY KEY (store, batch)
);
CREATE INDEX stagebatch_batch_ready ON stagebatch_batch (due) WHERE state = 'READY_FOR_PROCESSING';
CREATE INDEX stagebatch_batch_other ON stagebatch_batch (due) WHERE state <> 'READY_FOR_PROCESSING';

-- A part's id outlives its content, so that a late repeat is still recognised.
CREATE TABLE stagebatch_part (
  store  text COLLATE "C" NOT NULL,
  batch  text COLLATE "C" NOT NULL,
  part   text COLLATE "C" NOT NULL,
  digest text NOT NULL,
  PRIMARY KEY (store, batch, part)
);

CREATE TABLE stagebatch_part_content (
  store   text COLLATE "C" NOT NULL,
  batch   text COLLATE "C" NOT NULL,
  number  bigint NOT NULL,
  content bytea NOT NULL,
  PRIMARY KEY (store, batch, number)
);

-- The results of a staged batch. A page's number is the index of its first result.
CREATE TABLE stagebatch_result_page (
  store   text COLLATE "C" NOT NULL,
  batch   text COLLATE "C" NOT NULL,
  number  bigint NOT NULL,
  content bytea NOT NULL,
  PRIMARY KEY (store, batch, number)
);

-- These are written once and soon deleted, so compressing them would only cost time.
ALTER TABLE stagebatch_part_content ALTER content SET STORAGE EXTERNAL;
ALTER TABLE stagebatch_result_page ALTER content SET STORAGE EXTERNAL;
