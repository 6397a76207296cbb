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
 * Compacts the key ranges in which scans step over many deleted keys.
 *
 * <p>A delete leaves a tombstone, which every scan of its range must pass until a compaction drops
 * it. So a queue of 100 jobs through which 1,000,000 have passed is read as if it held them all.
 * RocksDB compacts by size and might never get to them. Its own trigger on deletions misses the
 * memtable and adopted tables, and would also rewrite ranges that nobody reads.
 *
 * <p>A sweep may be costly, or futile while an old snapshot is open. So the next one waits until
 * scans have lost as much time as the last one took, or until twenty times that has passed.
 */
final class TombstoneSweeper {
  /** About what it costs to step over one tombstone and the entry that it hides. */
  private static final long NANOS_PER_TOMBSTONE = 300;

  /** So many cost no more than reading the live entry among them. */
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

  /** Tells whether a scan that has passed so many of each should be reported. */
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

  /** Compacts the worst range, if that is due. Scans report the others again. */
  void sweep(RocksDB rocks) throws RocksDBException {
    KeyRange range = rangeIfDue();
    if (range == null) {
      return;
    }
    long start = System.nanoTime();
    try (CompactRangeOptions options = new CompactRangeOptions()) {
      // Without force, a table that overlaps no other moves down with its tombstones.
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
