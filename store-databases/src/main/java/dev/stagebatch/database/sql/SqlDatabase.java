package dev.stagebatch.database.sql;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.storage.DraftSupport;
import dev.stagebatch.store.storage.StorageHealth;
import java.util.Optional;
import java.util.function.Function;

/** Gives out transactions, and turns the failures that it understands into problems. */
public interface SqlDatabase extends AutoCloseable {
  /** Runs the work on one snapshot, without waiting for any writer. */
  <R> R read(Function<SqlConnection, R> work);

  /** Runs work of a single statement, which needs no transaction to see one snapshot. */
  default <R> R readOnce(Function<SqlConnection, R> work) {
    return read(work);
  }

  /** Reads, and answers only once all that the work saw is durable. */
  default <R> R readDurable(Deadline deadline, Function<SqlConnection, R> work) {
    return read(work);
  }

  /** Runs the work as the store's only writer, from its first query on, and commits durably. */
  <R> R write(String store, Deadline deadline, Function<SqlConnection, R> work);

  default Optional<DraftSupport> drafts() {
    return Optional.empty();
  }

  default void checkFiles() {}

  StorageHealth health();

  @Override
  void close();
}
