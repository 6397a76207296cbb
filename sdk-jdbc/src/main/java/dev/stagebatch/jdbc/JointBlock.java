package dev.stagebatch.jdbc;

import dev.stagebatch.Transaction;
import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * Code that uses the store and a database. It may run again; only its last run takes effect.
 *
 * @param <R> the type of the block's result
 * @param <X> a checked exception that the block may throw, besides {@link SQLException}
 */
@FunctionalInterface
public interface JointBlock<R extends @Nullable Object, X extends Exception> {
  /** Reads and writes the store and the database. Both arguments work only during this call. */
  R run(Transaction tx, Connection connection) throws X, SQLException;
}
