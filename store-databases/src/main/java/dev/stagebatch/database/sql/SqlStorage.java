package dev.stagebatch.database.sql;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.layout.UnfinishedJobMarker;
import dev.stagebatch.store.storage.DraftOpener;
import dev.stagebatch.store.storage.MappedRange;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import dev.stagebatch.store.storage.StorageWriter;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Implements {@link Storage} on a SQLite or PostgreSQL database. */
public final class SqlStorage implements Storage {
  private final SqlDatabase database;

  private SqlStorage(SqlDatabase database) {
    this.database = database;
  }

  /**
   * Wraps an open database as a storage, after finishing any pending upgrade from format 1.
   *
   * @throws IllegalStateException if the upgrade fails; the database is then closed
   */
  public static Storage over(SqlDatabase database, OpenMode mode) {
    Storage storage = new SqlStorage(database);
    try {
      if (!mode.needsExistingTables() && UnfinishedJobMarker.UPGRADE.isPresentIn(storage)) {
        new Format1Upgrade(database).run();
      }
      return storage;
    } catch (RuntimeException e) {
      storage.close();
      throw new IllegalStateException(
          "The upgrade of the database has stopped. Nothing is lost, and it goes on at the next start. "
              + e.getMessage()
              + (e instanceof ProblemException && e.getCause() != null
                  ? " " + e.getCause().getMessage()
                  : ""),
          e);
    }
  }

  @Override
  public <R> R read(Function<Snapshot, R> work) {
    return database.read(sql -> work.apply(sql.entries()));
  }

  @Override
  public <R> R readDurable(Deadline deadline, Function<Snapshot, R> work) {
    return database.readDurable(deadline, sql -> work.apply(sql.entries()));
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    return database.readOnce(sql -> sql.entries().get(keys));
  }

  @Override
  public MappedRange.Result get(List<byte[]> keys, MappedRange range) {
    return database.readOnce(sql -> sql.entries().get(keys, range));
  }

  @Override
  public <R> R write(String store, Deadline deadline, List<byte[]> keys, Work<R> work) {
    return database.write(
        store,
        deadline,
        sql -> {
          StorageWriter writer = sql.entries();
          return work.run(writer, writer.get(keys));
        });
  }

  @Override
  public Optional<DraftOpener> drafts() {
    return database.drafts();
  }

  @Override
  public Optional<Instant> sharedTime() {
    return database.sharedTime();
  }

  @Override
  public void checkFiles() {
    database.checkFiles();
  }

  @Override
  public StorageHealth health() {
    return database.health();
  }

  @Override
  public void close() {
    database.close();
  }
}
