package dev.stagebatch.database.rocks;

import static dev.stagebatch.internal.common.Limits.MIB;

import dev.stagebatch.store.storage.Storage;
import java.io.File;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import org.rocksdb.RocksDBException;
import org.rocksdb.Status;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Refuses writes while the disk is nearly full or RocksDB has failed. A write refused here has
 * certainly applied nothing, whereas a write that fails inside RocksDB may already be in the log.
 */
final class RocksWriteCircuitBreaker {
  /** The free disk space needed to flush both memtables and preallocate a new log. */
  static final long RESERVE_BYTES = 256L * MIB;

  private static final Logger LOG = LoggerFactory.getLogger(RocksWriteCircuitBreaker.class);

  /** A key that is safe to delete, since no real key starts with the byte 255. */
  private static final byte[] UNUSED_KEY = {-1};

  private final File directory;
  private final RocksThresholds limits;
  private final AtomicReference<RocksDBException> failure = new AtomicReference<>();
  private volatile boolean nearlyFull;

  RocksWriteCircuitBreaker(Path directory, RocksThresholds limits) {
    this.directory = directory.toFile();
    this.limits = limits;
  }

  /** Returns true if writes are allowed, unlike the usual sense of an "open" circuit breaker. */
  boolean allowsWrites() {
    return !nearlyFull && failure.get() == null;
  }

  /**
   * Throws if RocksDB has failed. Even work that writes nothing is refused, since a failed commit
   * may be in the log, and so change the data after a restart.
   */
  void requireNoFailure() {
    RocksDBException cause = failure.get();
    if (cause != null) {
      throw isNoSpace(cause) ? Storage.full(cause) : Storage.unavailable(cause);
    }
  }

  void requireRoom(long bytes) {
    if (!hasRoom(bytes)) {
      throw Storage.full(null);
    }
  }

  void commit(RocksCommit commit) {
    requireNoFailure();
    try {
      commit.run();
    } catch (RocksDBException e) {
      fail(e);
      throw Storage.outcomeUnknown(e);
    }
  }

  /** Checks the free space, and tries an empty write to see if RocksDB has failed or recovered. */
  void check(RefCountedRocksDb database) {
    checkSpace();
    RocksDBException known = failure.get();
    try (WriteOptions unlogged = new WriteOptions().setDisableWAL(true).setNoSlowdown(true);
        WriteBatch nothing = new WriteBatch()) {
      database.rocks().write(unlogged, nothing);
      if (known != null) {
        startNewLog(database, unlogged);
        if (failure.compareAndSet(known, null)) {
          LOG.info("RocksDB in {} has recovered, and takes writes again.", directory);
        }
      }
    } catch (RocksDBException e) {
      Status status = e.getStatus();
      if (status == null || status.getCode() != Status.Code.Incomplete) { // Incomplete: a stall
        fail(e);
      }
    }
  }

  /**
   * Switches to a new log, since nothing may follow a failed commit in the old one. RocksDB drops a
   * log only on a flush, and skips flushing an empty memtable, so a dummy delete comes first.
   */
  private static void startNewLog(RefCountedRocksDb database, WriteOptions unlogged)
      throws RocksDBException {
    database.rocks().delete(unlogged, UNUSED_KEY);
    database.flush();
  }

  private void checkSpace() {
    if (nearlyFull == hasRoom(0)) {
      nearlyFull = !nearlyFull;
      if (nearlyFull) {
        LOG.error(
            "The disk of {} has less than {} MiB free. Writes are refused until it has more.",
            directory,
            RESERVE_BYTES / MIB);
      } else {
        LOG.info("The disk of {} has room again.", directory);
      }
    }
  }

  private boolean hasRoom(long bytes) {
    return limits.usableSpace().applyAsLong(directory) - bytes >= RESERVE_BYTES;
  }

  private void fail(RocksDBException cause) {
    RocksDBException known = failure.getAndSet(cause);
    if (known == null || isNoSpace(known) != isNoSpace(cause)) {
      LOG.error(
          "RocksDB in {} has failed, and writes are refused. {}",
          directory,
          isNoSpace(cause) ? "Free some space." : "Mend the cause, and restart the server.",
          cause);
    }
  }

  private static boolean isNoSpace(RocksDBException e) {
    Status status = e.getStatus();
    return status != null && status.getSubCode() == Status.SubCode.NoSpace;
  }

  interface RocksCommit {
    void run() throws RocksDBException;
  }
}
