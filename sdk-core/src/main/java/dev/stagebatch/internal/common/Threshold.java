package dev.stagebatch.internal.common;

import static dev.stagebatch.internal.common.Limits.MIB;

/**
 * A size, count or time at which the client or the store takes another path, with its default. No
 * threshold changes an answer, so the simulation shrinks them all at random. A number that users or
 * stored data depend on is not a threshold: see {@link Limits}.
 */
public enum Threshold {
  /** The operations and guards in one request. A larger batch is staged in parts. */
  REQUEST_ENTRIES(20_000),
  /** Well below the request limit, so that many uploads fit in a small server at once. */
  REQUEST_BYTES(4 * MIB),
  /** The writes after which a follower's block takes in no further commit. */
  FOLLOWER_BLOCK_OPERATIONS(1000),
  FOLLOWER_BLOCK_BYTES(MIB),
  /** Keeps a slow handler's progress, and its reads short-lived. */
  FOLLOWER_BLOCK_MILLIS(250),

  /** The edits that a transaction holds back before it passes them to the storage. */
  BUFFERED_EDIT_BYTES(4 * MIB),
  /** What a transaction remembers of its reads. */
  BUFFERED_READ_BYTES(4 * MIB),
  /** The batches that share one transaction. */
  GROUP_BATCHES(256),
  GROUP_OPERATIONS(10_000),
  /** The keys, and again the spans, that are read ahead for a batch of a group. */
  GROUP_READ_AHEAD_KEYS(20_000),
  /** The rows in one read from the storage. By default they take at most 2 MiB. */
  CHUNK_ROWS(250),
  /** A longer value, or list of references, is stored in an entry of its own. */
  INLINE_BYTES(4096),
  /** The types without an index that a transaction remembers. */
  CACHED_EMPTY_CATALOGS(1000),

  /** A commit's list of changes is stored in pieces of this size. */
  COMMIT_PIECE_BYTES(4096),
  COMMIT_PIECES_PER_READ(16),
  /** The pieces of commits, and the past rows, that one step of expiry clears. */
  EXPIRY_STEP_PIECES(1000),
  EXPIRY_STEP_ROWS(1000),

  /** The resources or changes in one reply. */
  PAGE_RESOURCES(1000),
  /** A page ends with the resource that takes it past this many characters. */
  PAGE_CHARS(MIB),
  PAGE_COMMITS(250),
  /** How many of a follower's own commits one page may pass. */
  PAGE_SCANNED_COMMITS(2500),
  PAGE_RESULTS(2000),
  /** The stores, types or batches that one reply to an operator names. */
  PAGE_NAMES(100),
  /** A page that finds few matches still comes soon, and its guard stays cheap to check. */
  PAGE_EXAMINED_ROWS(10_000),
  PAGE_EXAMINED_CHARS(32 * MIB),
  /** The matches that wait until their place in a page is known. */
  PAGE_WAITING_BYTES(4 * MIB),
  /** A lookup of up to so many keys is tried in one round trip. */
  QUICK_LOOKUP_KEYS(16),
  /** So few resources are quicker to examine than to look for a better query plan. */
  FEW_CANDIDATES(2000),
  /** The index entries that all the cursors of one query may hold between them. */
  CURSOR_ENTRIES(16_000),
  /** The finished sorts that a node keeps for later pages. */
  CACHED_SORTS(32),
  /** A larger read must have a permit to hold a page. */
  SMALL_READ_BYTES(64_000),
  /** A larger read is a long scan. No page in the order of an index or of ids takes this much. */
  SHORT_READ_BYTES(64 * MIB),

  /** A transaction needs a permit to work on a longer value. */
  HUGE_VALUE_BYTES(MIB / 2),
  HUGE_VALUE_PERMITS(Math.max(1, Runtime.getRuntime().maxMemory() / (256 * MIB))),
  /** For how long a read, or a write of small values, keeps its permit while no other is free. */
  HUGE_VALUE_HOLD_MILLIS(1000),

  /** What each list of a plan or a sort may hold before it goes to a scratch file. */
  SORT_MEMORY_BYTES(Math.min(32L * MIB, Runtime.getRuntime().maxMemory() / 32)),
  /** Up to this, a list holds objects. Packed into bytes they are smaller, and faster to sort. */
  SORT_UNPACKED_BYTES(2 * MIB),
  /** What a sorted list hands out at a time. */
  SORT_CHUNK_ENTRIES(2000),
  SORT_CHUNK_BYTES(2 * MIB),
  /** The hashes that a set holds before it first grows. */
  HASH_SET_ENTRIES(768),

  /** A staged batch is sorted as it arrives if its first part has so many operations. */
  PRESORT_OPERATIONS(1000),
  /** Past so many operations, a staged batch is built in a draft, without the store's lock. */
  LARGE_BATCH_OPERATIONS(100_000),
  /**
   * The versions that a draft leaves to other batches, for each 100,000 of its operations and at
   * least once. No store commits that fast.
   */
  DRAFT_VERSION_GAP(1_000_000),
  /** A draft checks for collisions again, without the lock, if the last check took this long. */
  DRAFT_CHECK_MILLIS(20),
  /** How often a draft looks whether it holds up a writer. */
  DRAFT_LOOK_MILLIS(100),
  /** The keys that the drop of a store reads at a time. */
  DROP_KEYS(5000),

  /** What one step of building or clearing an index takes on. */
  INDEX_STEP_ROWS(1000),
  INDEX_STEP_CHARS(2 * MIB),
  INDEX_STEP_ENTRIES(5000),
  /** The tasks that one step of background work reads from each queue. */
  READY_TASKS(1000),
  BATCH_TASKS(500),
  HISTORY_TASKS(100),
  INDEX_TASKS(100),
  /** How often a queue is read from its very start, for tasks that were added or skipped there. */
  QUEUE_RESCAN_MILLIS(60_000),
  /** What one step of housekeeping deletes of a batch, and for how long it holds a store's lock. */
  PURGE_STEP_PARTS(4),
  PURGE_STEP_PAGES(50),
  PURGE_STEP_MILLIS(20),

  /**
   * The heap that a transaction of RocksDB keeps before it spills, besides its latest edits. All
   * transactions together keep twice that.
   */
  ROCKSDB_HELD_BYTES(16 * MIB),
  /** A scan that steps over so many deleted keys has RocksDB compact its range. */
  ROCKSDB_DELETED_KEYS(200),
  /** What a search of spilled edits reads at a time. */
  ROCKSDB_SPILL_BLOCK_BYTES(128 * 1024),
  /**
   * What goes into one table of a spilled transaction. All its tables may land on level 0, where
   * twenty files slow every store down, so they are large.
   */
  ROCKSDB_TABLE_BYTES(512 * MIB);

  private final long defaultValue;

  Threshold(long defaultValue) {
    this.defaultValue = defaultValue;
  }

  public long defaultValue() {
    return defaultValue;
  }
}
