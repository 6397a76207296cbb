package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.function.Supplier;
import org.rocksdb.Checkpoint;
import org.rocksdb.FlushOptions;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WALRecoveryMode;
import org.rocksdb.WriteOptions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An open database. To use it once it is freed would crash the JVM, so its last user frees it. */
final class RocksDatabase {
  private static final Logger LOG = LoggerFactory.getLogger(RocksDatabase.class);
  private static final Duration CLOSE_WAIT = Duration.ofSeconds(3);

  private final RocksDB rocks;
  private final RocksOptions options;
  private final boolean isWritable;
  private final Runnable release;
  private final WriteOptions synced = new WriteOptions().setSync(true);

  /**
   * Keeps checkpoints and ingestions apart. A checkpoint takes the list of tables before it takes
   * the log, so it would lack tables that were adopted in between, and yet have the commits after
   * them.
   */
  private final ReadWriteLock tableSet = new ReentrantReadWriteLock(true);

  /** The owner counts as one until it closes. */
  private int users = 1;

  private volatile boolean closed;

  private RocksDatabase(RocksDB rocks, RocksOptions options, boolean isWritable, Runnable release) {
    this.rocks = rocks;
    this.options = options;
    this.isWritable = isWritable;
    this.release = release;
  }

  static void create(Path data) throws RocksDBException {
    try (RocksOptions options = new RocksOptions()) {
      RocksDB.open(options.get().setCreateIfMissing(true), data.toString()).closeE();
    }
  }

  /** Runs the release once the database that is returned no longer uses its files. */
  static RocksDatabase open(Path data, WALRecoveryMode mode, Runnable release)
      throws RocksDBException {
    return open(data, mode, true, release);
  }

  /** Like {@link #open(Path, WALRecoveryMode, Runnable)}, for files that nobody changes. */
  static RocksDatabase openToRead(Path data, WALRecoveryMode mode, Runnable release)
      throws RocksDBException {
    return open(data, mode, false, release);
  }

  private static RocksDatabase open(
      Path data, WALRecoveryMode mode, boolean isWritable, Runnable release)
      throws RocksDBException {
    RocksOptions options = new RocksOptions();
    try {
      options.get().setWalRecoveryMode(mode);
      RocksDB rocks =
          isWritable
              ? RocksDB.open(options.get(), data.toString())
              : RocksDB.openReadOnly(options.get(), data.toString());
      return new RocksDatabase(rocks, options, isWritable, release);
    } catch (RocksDBException | RuntimeException e) {
      options.close();
      throw e;
    }
  }

  /** Runs work that may touch {@link #rocks()} and the options. */
  <R> R use(Supplier<R> work) {
    enter();
    try {
      return work.get();
    } finally {
      leave();
    }
  }

  <R> R read(TombstoneSweeper sweeper, Function<Snapshot, R> work) {
    return use(
        () -> {
          org.rocksdb.Snapshot state = rocks.getSnapshot();
          try (RocksSnapshot snapshot = new RocksSnapshot(this, sweeper, state)) {
            return work.apply(snapshot);
          } finally {
            rocks.releaseSnapshot(state);
          }
        });
  }

  /** Runs a step that adopts table files, once no checkpoint is being made. */
  void ingest(Runnable step) {
    tableSet.readLock().lock();
    try {
      step.run();
    } finally {
      tableSet.readLock().unlock();
    }
  }

  /** Links the files of one state into a new directory, once no tables are being adopted. */
  void checkpoint(Path target) throws RocksDBException {
    tableSet.writeLock().lock();
    try (Checkpoint checkpoint = Checkpoint.create(rocks)) {
      checkpoint.createCheckpoint(target.toString());
    } finally {
      tableSet.writeLock().unlock();
    }
  }

  /** Reads every block of every table. */
  void checkFiles() {
    enter();
    try {
      rocks.verifyChecksum();
    } catch (RocksDBException e) {
      throw RocksSnapshot.unreadable(e);
    } finally {
      leave();
    }
  }

  /** Writes what the memtables hold to tables, and waits for that. */
  void flush() throws RocksDBException {
    try (FlushOptions flush = new FlushOptions().setWaitForFlush(true).setAllowWriteStall(true)) {
      rocks.flush(flush);
    }
  }

  RocksDB rocks() {
    return rocks;
  }

  Options options() {
    return options.get();
  }

  WriteOptions synced() {
    return synced;
  }

  boolean isClosed() {
    return closed;
  }

  /** Ends long work early, so that closing need not wait for it. */
  void requireOpen() {
    if (closed) {
      throw Storage.closed();
    }
  }

  void close() {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
    }
    if (isWritable) {
      rocks.abortAllCompactions(); // a sweep might outlast the wait
    }
    if (!awaitOtherUsers()) {
      LOG.warn("RocksDB is still in use. It will close when that work has ended.");
      rocks.cancelAllBackgroundWork(false); // which also wakes writes that are stalled
    } else if (isWritable) {
      emptyLog();
    }
    leave();
  }

  /** Damage to the log costs all later commits, and damage to a table only one block of it. */
  private void emptyLog() {
    try {
      flush();
    } catch (RocksDBException e) {
      LOG.warn("The last commits stay in RocksDB's log until the next start: {}", e.getMessage());
    }
  }

  private synchronized boolean awaitOtherUsers() {
    Deadline deadline = Deadline.after(CLOSE_WAIT);
    try {
      while (users > 1 && !deadline.hasPassed()) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline.remaining().toNanos());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return users == 1;
  }

  private synchronized void enter() {
    requireOpen();
    users++;
  }

  private void leave() {
    synchronized (this) {
      if (closed) {
        notifyAll();
      }
      if (--users > 0) {
        return;
      }
    }
    rocks.close();
    synced.close();
    options.close();
    release.run();
  }
}
