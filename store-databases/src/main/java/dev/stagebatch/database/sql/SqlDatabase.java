package dev.stagebatch.database.sql;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.storage.DraftOpener;
import dev.stagebatch.store.storage.StorageHealth;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Function;

/** Runs work in SQL transactions, and translates known database failures to protocol errors. */
public interface SqlDatabase extends AutoCloseable {
  /** Runs the work on one snapshot, without waiting for any writer. */
  <R> R read(Function<SqlConnection, R> work);

  /** Runs work that has a single statement, and so needs no transaction for a consistent view. */
  default <R> R readOnce(Function<SqlConnection, R> work) {
    return read(work);
  }

  /** Runs the work on one snapshot, and returns only once everything that it read is durable. */
  default <R> R readDurable(Deadline deadline, Function<SqlConnection, R> work) {
    return read(work);
  }

  /** Runs the work and commits durably. The store's lock is held from the work's first query on. */
  <R> R write(String store, Deadline deadline, Function<SqlConnection, R> work);

  default Optional<DraftOpener> drafts() {
    return Optional.empty();
  }

  default Optional<Instant> sharedTime() {
    return Optional.empty();
  }

  default void checkFiles() {}

  StorageHealth health();

  @Override
  void close();
}
