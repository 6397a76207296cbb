package dev.stagebatch.database.sqlite;

import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.database.sql.SqlDatabase;
import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import dev.stagebatch.store.storage.StoragePermits;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import javax.sql.DataSource;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteException;

/** A SQLite file in WAL mode: one writer for all stores, and readers that never wait for it. */
final class SqliteDatabase implements SqlDatabase {
  private final DataSource source;
  private final boolean hasChecksums;
  private final SqliteConnection writer;
  private final SqliteCheckpointer checkpointer;
  private final ReentrantLock writeLock = new ReentrantLock(true);
  private final StoragePermits permits = new StoragePermits();
  private final Deque<SqliteConnection> idleReaders = new ConcurrentLinkedDeque<>();
  private volatile boolean closed;

  SqliteDatabase(DataSource source, Path log, boolean hasChecksums, Thresholds thresholds)
      throws SQLException {
    this.source = source;
    this.hasChecksums = hasChecksums;
    this.writer =
        SqliteConnection.durable(
            source, "cache_size = -65536", "temp_store = MEMORY", "busy_timeout = 100");
    try {
      this.checkpointer = new SqliteCheckpointer(source, writer, log, thresholds);
    } catch (RuntimeException e) {
      writer.close();
      throw e;
    }
  }

  @Override
  public <R> R read(Function<SqlConnection, R> work) {
    refuseIfClosed();
    return permits.reading(() -> readNow(work));
  }

  private <R> R readNow(Function<SqlConnection, R> work) {
    try {
      SqliteConnection reader = idleReaders.pollFirst();
      return readOn(reader != null ? reader : newReader(), work);
    } catch (SQLException e) {
      throw new UncheckedSqlException(e).unavailable();
    } catch (UncheckedSqlException e) {
      throw translate(e);
    }
  }

  private SqliteConnection newReader() throws SQLException {
    // A reader gets a small page cache and no memory map, because every commit invalidates both.
    SqliteConnection reader = new SqliteConnection(source, "cache_size = -384");
    if (!hasChecksums) {
      reader.update(
          "CREATE TEMP VIEW stagebatch_entry AS SELECT *, NULL AS checksum FROM main.stagebatch_entry");
    }
    reader.update("PRAGMA query_only = ON");
    return reader;
  }

  @Override
  public <R> R write(String store, Deadline deadline, Function<SqlConnection, R> work) {
    Storage.lock(writeLock, deadline);
    try {
      refuseIfClosed();
      begin(deadline);
      R result = runAndCommit(work);
      checkpointer.afterCommit();
      return result;
    } catch (UncheckedSqlException e) {
      throw isFull(e) ? e.full() : translate(e);
    } finally {
      writeLock.unlock();
    }
  }

  @Override
  public void checkFiles() {
    String check = "PRAGMA main.integrity_check(1)";
    String result = read(sql -> sql.first(check, List.of(), row -> row.getString(1))).orElseThrow();
    if (!result.equals("ok")) {
      throw new DamagedStorageException(
          "SQLite's own check of the file fails: " + result + ".", null);
    }
  }

  @Override
  public StorageHealth health() {
    String query = "SELECT 1 FROM stagebatch_schema_history LIMIT 1";
    try {
      return read(sql -> sql.first(query, List.of(), row -> StorageHealth.UP))
          .orElse(StorageHealth.DOWN);
    } catch (ProblemException | UncheckedSqlException | DamagedStorageException e) {
      return StorageHealth.DOWN;
    }
  }

  @Override
  public void close() {
    closed = true;
    closeIdleReaders();
    writeLock.lock();
    try {
      checkpointer.awaitBackground();
      writer.close();
    } finally {
      writeLock.unlock();
    }
  }

  private <R> R readOn(SqliteConnection reader, Function<SqlConnection, R> work) {
    try {
      reader.update("BEGIN");
      return work.apply(reader);
    } finally {
      reader.rollBack();
      idleReaders.addFirst(reader);
      if (closed) {
        closeIdleReaders();
      }
    }
  }

  /** Begins a write, retrying until the deadline if another process, say a backup, has the lock. */
  private void begin(Deadline deadline) {
    while (true) {
      try {
        writer.update("BEGIN IMMEDIATE");
        return;
      } catch (UncheckedSqlException e) {
        if (!is(e, SQLiteErrorCode.SQLITE_BUSY) || deadline.hasPassed()) {
          throw e;
        }
      }
    }
  }

  private <R> R runAndCommit(Function<SqlConnection, R> work) {
    try {
      R result = work.apply(writer);
      commit();
      return result;
    } catch (RuntimeException | Error e) {
      writer.rollBack();
      throw e;
    }
  }

  private void commit() {
    try {
      writer.update("COMMIT");
    } catch (UncheckedSqlException e) {
      // A failed write leaves no commit record in the log, but a failed flush may have left one.
      throw isFull(e) ? e : e.outcomeUnknown();
    }
  }

  private void refuseIfClosed() {
    if (closed) {
      throw Storage.closed();
    }
  }

  private void closeIdleReaders() {
    for (SqliteConnection reader = idleReaders.poll();
        reader != null;
        reader = idleReaders.poll()) {
      reader.close();
    }
  }

  private static RuntimeException translate(UncheckedSqlException e) {
    if (is(e, SQLiteErrorCode.SQLITE_CORRUPT)) {
      return new DamagedStorageException("SQLite has met a damaged page.", e);
    }
    return is(e, SQLiteErrorCode.SQLITE_BUSY) ? e.unavailable() : e;
  }

  private static boolean isFull(UncheckedSqlException e) {
    // An exceeded disk quota or file size limit is reported as SQLITE_IOERR_WRITE.
    return is(e, SQLiteErrorCode.SQLITE_FULL) || is(e, SQLiteErrorCode.SQLITE_IOERR_WRITE);
  }

  /** Returns whether the failure has this code, exactly or as its primary (low-byte) code. */
  private static boolean is(UncheckedSqlException e, SQLiteErrorCode code) {
    return e.failure() instanceof SQLiteException sqlite
        && (sqlite.getResultCode() == code || (sqlite.getResultCode().code & 0xff) == code.code);
  }
}
