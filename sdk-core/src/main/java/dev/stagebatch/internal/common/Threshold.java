package dev.stagebatch.internal.common;

import static dev.stagebatch.internal.common.Limits.MIB;

/**
 * A size, count or time at which the client or the store switches to another code path. Results
 * never depend on a threshold, so the simulation tests shrink all thresholds at random. Numbers
 * that users or stored data depend on belong in {@link Limits} instead.
 */
public enum Threshold {
  /**
   * The maximum number of operations and guards (checks that what a transaction read is unchanged)
   * in one request. A larger batch is uploaded in parts.
   */
  REQUEST_ENTRIES(20_000),
  /** The size of one request: far below the 16 MiB limit, so a small server fits many at once. */
  REQUEST_BYTES(4 * MIB),
  /** A {@code Follower} handles no more commits in a transaction that has this many writes. */
  FOLLOWER_BLOCK_OPERATIONS(1000),
  /** The same limit on a follower's writes, in bytes. */
  FOLLOWER_BLOCK_BYTES(MIB),
  /** A {@code Follower} commits after this time, to save its position and keep its reads recent. */
  FOLLOWER_BLOCK_MILLIS(250),

  /** The size of the edits that a transaction buffers before it passes them to the storage. */
  BUFFERED_EDIT_BYTES(4 * MIB),
  /** The size of a transaction's read cache. */
  BUFFERED_READ_BYTES(4 * MIB),
  /** The maximum number of batches that share one storage transaction. */
  GROUP_BATCHES(256),
  /** The most operations in the batches that share one storage transaction. */
  GROUP_OPERATIONS(10_000),
  /** The maximum keys, and separately key ranges, prefetched for batches that commit together. */
  GROUP_READ_AHEAD_KEYS(20_000),
  /** The number of rows in one read from the storage. By default they take at most 2 MiB. */
  CHUNK_ROWS(250),
  /** A value or a list of references above this size is stored in a separate storage entry. */
  INLINE_BYTES(4096),
  /** The number of types for which a transaction caches the fact that they have no index. */
  CACHED_EMPTY_CATALOGS(1000),

  /** A commit's list of changes is split into storage entries of about this size. */
  COMMIT_PIECE_BYTES(4096),
  COMMIT_PIECES_PER_READ(16),
  /** How many storage entries of commits' change lists one step of history pruning clears. */
  EXPIRY_STEP_PIECES(1000),
  EXPIRY_STEP_ROWS(1000),

  /** The maximum number of resources or changes in one reply. */
  PAGE_RESOURCES(1000),
  /** A page ends with the first resource that makes it longer than this many characters. */
  PAGE_CHARS(MIB),
  PAGE_COMMITS(250),
  /** The maximum commits scanned for one reply, counting those skipped as a follower's own. */
  PAGE_SCANNED_COMMITS(2500),
  PAGE_RESULTS(2000),
  /** The maximum number of stores, types or batches in one reply to an administrator. */
  PAGE_NAMES(100),
  /**
   * A page ends after examining this many rows. A query with few matches then still replies soon,
   * and a transaction can cheaply check at commit that the page is unchanged.
   */
  PAGE_EXAMINED_ROWS(10_000),
  PAGE_EXAMINED_CHARS(32 * MIB),
  /** The memory for query matches that are buffered until their place in the page is known. */
  PAGE_WAITING_BYTES(4 * MIB),
  /** A request for at most this many resources by key is first tried as a single storage read. */
  QUICK_LOOKUP_KEYS(16),
  /**
   * A query is first tried as a single storage read of this many index entries and their rows. If
   * its limit says exactly how many it needs, it reads that many, up to {@link #CHUNK_ROWS}.
   */
  QUICK_QUERY_ROWS(32),
  /** The stored size of the index definitions that a node caches for planning queries. */
  CACHED_CATALOG_BYTES(MIB),
  /** A query uses the plan that scans the fewest index entries, if they are fewer than this. */
  SMALL_PLAN_CANDIDATES(2000),
  /** How many index entries a query may buffer across its key ranges, but at least one for each. */
  CURSOR_ENTRIES(16_000),
  /** The number of sorted query results that a server caches for later pages. */
  CACHED_SORTS(32),
  /** A read that has loaded this many bytes needs {@code LargeReadPermitKind.PAGE} to continue. */
  SMALL_READ_BYTES(64_000),
  /** A larger read needs {@code LargeReadPermitKind.SCAN}. No page in index or id order does. */
  SHORT_READ_BYTES(64 * MIB),

  /** A transaction needs one of the {@code HugeValuePermits} to work on a value above this size. */
  HUGE_VALUE_BYTES(MIB / 2),
  HUGE_VALUE_PERMITS(Math.max(1, Runtime.getRuntime().maxMemory() / (256 * MIB))),
  /**
   * A transaction that is reading, or writing only small values, gives up its permit from {@code
   * HugeValuePermits} after this time if no other permit is free.
   */
  HUGE_VALUE_HOLD_MILLIS(1000),

  /** The memory that each sorter or hash set of a commit or query uses before it spills to disk. */
  SORT_MEMORY_BYTES(Math.min(32L * MIB, Runtime.getRuntime().maxMemory() / 32)),
  /** Above this size, a sorter packs its objects into bytes, which are smaller and sort faster. */
  SORT_UNPACKED_BYTES(2 * MIB),
  /** The number of entries that a sorter returns at a time. */
  SORT_CHUNK_ENTRIES(2000),
  SORT_CHUNK_BYTES(2 * MIB),
  /** The number of entries that a spilling hash set holds before it first grows. */
  HASH_SET_ENTRIES(768),

  /** A staged batch is sorted during its upload if its first part has this many operations. */
  PRESORT_OPERATIONS(1000),
  /**
   * A staged batch with more operations is written as a draft: without the store's write lock, and
   * invisibly until it commits.
   */
  LARGE_BATCH_OPERATIONS(100_000),
  /**
   * A large batch that is written without the store's lock picks its version in advance, and leaves
   * this many version numbers free for concurrent commits. A batch of over 100,000 operations
   * leaves proportionally more. No store commits fast enough to use them up.
   */
  DRAFT_VERSION_GAP(1_000_000),
  /**
   * A large batch is checked for conflicts with recent commits before it takes the store's lock. If
   * that check took this long, it is repeated, so that few commits are left to check under the
   * lock.
   */
  DRAFT_CHECK_MILLIS(20),
  /** How often a large batch, written without the store's lock, checks if it blocks a writer. */
  DRAFT_BLOCKING_CHECK_MILLIS(100),
  /** The number of keys that are read at a time when a store is dropped. */
  DROP_KEYS(5000),

  /** The number of rows that one step of building or clearing an index processes. */
  INDEX_STEP_ROWS(1000),
  INDEX_STEP_CHARS(2 * MIB),
  INDEX_STEP_ENTRIES(5000),
  /** How often a node looks for expired resources. */
  RESOURCE_EXPIRY_MILLIS(2000),
  /** The most expired resources that one commit deletes. */
  RESOURCE_EXPIRY_ROWS(250),
  /** How many submitted batches one step of background work reads from their queue. */
  READY_TASKS(1000),
  BATCH_TASKS(500),
  HISTORY_TASKS(100),
  INDEX_TASKS(100),
  /** The interval for rereading a task queue from its start, to find late or skipped tasks. */
  QUEUE_RESCAN_MILLIS(60_000),
  /** The number of a batch's parts that one step of housekeeping deletes. */
  PURGE_STEP_PARTS(4),
  PURGE_STEP_PAGES(50),
  /** After this time, a step that expires old batches starts no further batch. */
  PURGE_STEP_MILLIS(20),

  /**
   * The heap that a RocksDB transaction may use before it spills to disk, not counting its latest
   * edits. All transactions together may use twice this amount.
   */
  ROCKSDB_BUFFERED_BYTES(16 * MIB),
  /** The heap in which RocksDB's recently read entries are cached. */
  ROCKSDB_CACHED_BYTES(Math.min(256L * MIB, Runtime.getRuntime().maxMemory() / 16)),
  /** A scan that skips this many deleted keys makes RocksDB compact the scanned range. */
  ROCKSDB_DELETED_KEYS(200),
  /** The size of the blocks in which spilled edits are read back from disk. */
  ROCKSDB_SPILL_BLOCK_BYTES(128 * 1024),
  /**
   * The size of each SST file that a spilled transaction writes. The files are large because they
   * may all land on level 0, where twenty files slow down every store.
   */
  ROCKSDB_TABLE_BYTES(512 * MIB),

  /** From this size, SQLite's write-ahead log is copied into the database in the background. */
  SQLITE_BACKGROUND_CHECKPOINT_PAGES(22_000);

  private final long defaultValue;

  Threshold(long defaultValue) {
    this.defaultValue = defaultValue;
  }

  public long defaultValue() {
    return defaultValue;
  }
}
