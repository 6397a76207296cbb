package dev.stagebatch.server.sql;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.store.storage.Health;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.Writer;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Keeps stores in SQLite or PostgreSQL. */
public final class SqlStorage implements Storage {
  private static final String SQLITE_PREFIX = "jdbc:sqlite:";

  private final Database database;

  private SqlStorage(Database database) {
    this.database = database;
  }

  /**
   * Opens a database, and creates or migrates its tables.
   *
   * @param location a SQLite file, or a {@code jdbc:postgresql:} URL
   * @param password for PostgreSQL, if the URL holds none
   * @throws IllegalArgumentException if the location is neither
   * @throws IllegalStateException if the database cannot be used; the message holds no password
   */
  public static SqlStorage open(String location, @Nullable String password) {
    if (location.startsWith("jdbc:postgresql:")) {
      return new SqlStorage(Postgres.open(location, password));
    }
    String file =
        location.startsWith(SQLITE_PREFIX) ? location.substring(SQLITE_PREFIX.length()) : location;
    if (file.isBlank()
        || file.startsWith("jdbc:")
        || file.startsWith(":")
        || file.contains("://")) {
      // It is not quoted, since a mistyped URL may hold a password.
      throw new IllegalArgumentException(
          "The database must be the path of a SQLite file, or a URL like jdbc:postgresql://HOST/DATABASE?user=NAME.");
    }
    return new SqlStorage(Sqlite.open(Path.of(file).toAbsolutePath()));
  }

  @Override
  public <R> R read(String store, Function<Snapshot, R> work) {
    return database.read(sql -> work.apply(new SqlSnapshot(sql, store)));
  }

  @Override
  public <R> R readDurable(String store, Deadline deadline, Function<Snapshot, R> work) {
    return database.readDurable(deadline, sql -> work.apply(new SqlSnapshot(sql, store)));
  }

  @Override
  public <R> R write(String store, Deadline deadline, Function<Writer, R> work) {
    return database.write(
        store,
        deadline,
        sql -> {
          SqlWriter writer = new SqlWriter(sql, store);
          writer.state(); // the first query, so the lock is held before the work begins
          return work.apply(writer);
        });
  }

  @Override
  public MultiGet multiGet(String store, List<ResourceKey> keys) {
    return database.readOnce(sql -> new SqlSnapshot(sql, store).multiGet(keys));
  }

  @Override
  public List<BatchRef> due(boolean ready, long time, int limit) {
    String query =
        "SELECT store, batch FROM stagebatch_batch WHERE state "
            + (ready ? "=" : "<>")
            + " 'READY_FOR_PROCESSING' AND due <= ? ORDER BY due LIMIT ?";
    return database.read(
        sql ->
            sql.list(
                query,
                List.of(time, limit),
                row -> new BatchRef(row.getString(1), row.getString(2))));
  }

  @Override
  public List<String> storesWithRemovalsBefore(long time) {
    String query =
        "SELECT DISTINCT store FROM (SELECT store FROM stagebatch_removal WHERE removed_at < ? ORDER BY removed_at LIMIT 1000) oldest";
    return database.read(sql -> sql.list(query, List.of(time), row -> row.getString(1)));
  }

  @Override
  public Health health() {
    return database.health();
  }

  @Override
  public void close() {
    database.close();
  }
}
