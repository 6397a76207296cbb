package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.KeyRange;
import org.jspecify.annotations.Nullable;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.CompactRangeOptions.BottommostLevelCompaction;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/**
 * Compacts the key ranges in which scans skip many deleted keys.
 *
 * <p>A delete leaves a tombstone, which every scan of its range must skip until a compaction drops
 * it. So a queue of 100 jobs that has processed 1,000,000 is as slow to read as if it held them
 * all. RocksDB compacts by size, and might never reach these tombstones. Its own deletion trigger
 * ignores the memtable and ingested tables, and would also rewrite ranges that nobody reads.
 *
 * <p>Such a compaction (a sweep) may be costly, or useless while an old snapshot is open. So the
 * next sweep waits until scans have lost as much time as the last sweep took, or until 20 times
 * that time has passed.
 */
final class TombstoneSweeper {
  /** The approximate time to skip one tombstone and the entry that it hides. */
  private static final long NANOS_PER_TOMBSTONE = 300;

  /** Skipping this many tombstones costs no more than reading one live entry. */
  private static final int TOLERATED_PER_ENTRY = 8;

  private static final int PAUSE_FACTOR = 20;

  private final Thresholds thresholds;
  private @Nullable KeyRange worst;
  private long worstTombstones;
  private long lostNanos;
  private long lastSweepNanos;
  private long lastSweptAt = System.nanoTime();

  TombstoneSweeper(Thresholds thresholds) {
    this.thresholds = thresholds;
  }

  /** Returns whether a scan skipped too many tombstones for the number of entries that it read. */
  boolean areTooMany(long tombstones, long entries) {
    return thresholds.isReached(
        Threshold.ROCKSDB_DELETED_KEYS, tombstones - TOLERATED_PER_ENTRY * entries);
  }

  synchronized void report(KeyRange scanned, long tombstones) {
    lostNanos += tombstones * NANOS_PER_TOMBSTONE;
    if (tombstones >= worstTombstones) {
      worst = scanned;
      worstTombstones = tombstones;
    }
  }

  /** If due, compacts the key range with most tombstones. Later scans report the others again. */
  void sweep(RocksDB rocks) throws RocksDBException {
    KeyRange range = rangeIfDue();
    if (range == null) {
      return;
    }
    long start = System.nanoTime();
    try (CompactRangeOptions options = new CompactRangeOptions()) {
      // Unless forced, RocksDB just moves a non-overlapping table down, keeping its tombstones.
      options.setBottommostLevelCompaction(BottommostLevelCompaction.kForceOptimized);
      options.setExclusiveManualCompaction(false);
      rocks.compactRange(null, range.from(), range.to(), options);
    } finally {
      noteSweep(start);
    }
  }

  private synchronized @Nullable KeyRange rangeIfDue() {
    boolean isDue =
        lostNanos >= lastSweepNanos
            || System.nanoTime() - lastSweptAt >= PAUSE_FACTOR * lastSweepNanos;
    return isDue ? worst : null;
  }

  private synchronized void noteSweep(long start) {
    lastSweptAt = System.nanoTime();
    lastSweepNanos = lastSweptAt - start;
    worst = null;
    worstTombstones = 0;
    lostNanos = 0;
  }
}
