package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.storage.EntryCache;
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

/** An open RocksDB, reference-counted because using the freed native object would crash the JVM. */
final class RefCountedRocksDb {
  private static final Logger LOG = LoggerFactory.getLogger(RefCountedRocksDb.class);
  private static final Duration CLOSE_WAIT = Duration.ofSeconds(3);

  private final RocksDB rocks;
  private final RocksOptions options;
  private final boolean isWritable;
  private final Runnable release;
  private final WriteOptions synced = new WriteOptions().setSync(true);

  /**
   * Keeps checkpoints and ingestions from overlapping. A checkpoint lists the table files before it
   * copies the log, so it could miss tables ingested in between and yet contain later commits.
   */
  private final ReadWriteLock tableSet = new ReentrantReadWriteLock(true);

  /** The reference count. The owner holds one reference until it calls {@link #close}. */
  private int users = 1;

  private volatile boolean closed;

  private RefCountedRocksDb(
      RocksDB rocks, RocksOptions options, boolean isWritable, Runnable release) {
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

  /** Opens the database. Runs {@code release} once the database has stopped using its files. */
  static RefCountedRocksDb open(Path data, WALRecoveryMode mode, Runnable release)
      throws RocksDBException {
    return open(data, mode, true, release);
  }

  /** Opens the database read-only. No other process may change the files meanwhile. */
  static RefCountedRocksDb openToRead(Path data, WALRecoveryMode mode, Runnable release)
      throws RocksDBException {
    return open(data, mode, false, release);
  }

  private static RefCountedRocksDb open(
      Path data, WALRecoveryMode mode, boolean isWritable, Runnable release)
      throws RocksDBException {
    RocksOptions options = new RocksOptions();
    try {
      options.get().setWalRecoveryMode(mode);
      RocksDB rocks =
          isWritable
              ? RocksDB.open(options.get(), data.toString())
              : RocksDB.openReadOnly(options.get(), data.toString());
      return new RefCountedRocksDb(rocks, options, isWritable, release);
    } catch (RocksDBException | RuntimeException e) {
      options.close();
      throw e;
    }
  }

  /** Runs the work while holding a reference, so {@link #rocks()} and the options stay valid. */
  <R> R use(Supplier<R> work) {
    enter();
    try {
      return work.get();
    } finally {
      leave();
    }
  }

  <R> R read(TombstoneSweeper sweeper, EntryCache cache, Function<Snapshot, R> work) {
    return use(
        () -> {
          org.rocksdb.Snapshot state = rocks.getSnapshot();
          try (RocksSnapshot snapshot = new RocksSnapshot(this, sweeper, cache, state)) {
            return work.apply(snapshot);
          } finally {
            rocks.releaseSnapshot(state);
          }
        });
  }

  /** Runs a step that ingests table files, after waiting for any checkpoint in progress. */
  void ingest(Runnable step) {
    tableSet.readLock().lock();
    try {
      step.run();
    } finally {
      tableSet.readLock().unlock();
    }
  }

  /** Hard-links a consistent set of files into a new directory, after waiting for ingestions. */
  void checkpoint(Path target) throws RocksDBException {
    tableSet.writeLock().lock();
    try (Checkpoint checkpoint = Checkpoint.create(rocks)) {
      checkpoint.createCheckpoint(target.toString());
    } finally {
      tableSet.writeLock().unlock();
    }
  }

  /** Verifies the checksum of every block in every table file. */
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

  /** Flushes the memtables to table files, and waits for the flush to finish. */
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

  /** Throws if the database is closing. Long work calls this so that closing need not wait. */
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
      rocks.abortAllCompactions(); // a manual compaction could outlast the wait below
    }
    if (!awaitOtherUsers()) {
      LOG.warn("RocksDB is still in use. It will close when that work has ended.");
      rocks.cancelAllBackgroundWork(false); // also wakes stalled writes
    } else if (isWritable) {
      emptyLog();
    }
    leave();
  }

  /**
   * Moves the logged commits to table files, where they are safer. Damage to the log loses all
   * later commits, whereas damage to a table loses only one block.
   */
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
