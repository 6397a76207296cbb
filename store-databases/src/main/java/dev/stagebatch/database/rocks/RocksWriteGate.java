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
 * Refuses writes while the disk is nearly full or RocksDB has failed. Only a write that is stopped
 * here is known to have applied nothing: one that fails in RocksDB may be in its log.
 */
final class RocksWriteGate {
  /** Room to flush both memtables, and for the space that a new log takes in advance. */
  static final long RESERVE_BYTES = 256L * MIB;

  private static final Logger LOG = LoggerFactory.getLogger(RocksWriteGate.class);

  /** No key of a storage starts with the byte 255. */
  private static final byte[] UNUSED_KEY = {-1};

  private final File directory;
  private final RocksSizeLimits budget;
  private final AtomicReference<RocksDBException> failure = new AtomicReference<>();
  private volatile boolean nearlyFull;

  RocksWriteGate(Path directory, RocksSizeLimits budget) {
    this.directory = directory.toFile();
    this.budget = budget;
  }

  boolean isOpen() {
    return !nearlyFull && failure.get() == null;
  }

  /** Also stops work that would write nothing, since a restart may yet change what it reads. */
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

  /** Notices a failure in the background, and that RocksDB has recovered from a full disk. */
  void check(RocksDatabase database) {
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
      if (status == null || status.getCode() != Status.Code.Incomplete) { // which is a stall
        fail(e);
      }
    }
  }

  /**
   * The old log may end in a failed commit, whole or torn, so nothing may follow it there. RocksDB
   * drops a log only by a flush, and skips the flush of an empty memtable.
   */
  private static void startNewLog(RocksDatabase database, WriteOptions unlogged)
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
    return budget.usableSpace().applyAsLong(directory) - bytes >= RESERVE_BYTES;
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
