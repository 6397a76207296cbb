package dev.stagebatch.jdbc;

import dev.stagebatch.Transaction;
import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * The work of a joint transaction. It may run several times, and only its last run takes effect.
 *
 * @param <R> its result
 * @param <X> the checked exception of its own that it may throw
 */
@FunctionalInterface
public interface JointBlock<R extends @Nullable Object, X extends Exception> {
  /** Reads and writes both sides. Neither argument works once this has returned. */
  R run(Transaction tx, Connection connection) throws X, SQLException;
}
