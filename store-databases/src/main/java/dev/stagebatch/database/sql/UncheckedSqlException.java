package dev.stagebatch.database.sql;

import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.storage.Storage;
import java.sql.SQLException;
import java.util.stream.Stream;

/** Carries a {@link SQLException} through the engine to the database class that translates it. */
public final class UncheckedSqlException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final SQLException failure;

  public UncheckedSqlException(SQLException failure) {
    super(failure);
    this.failure = failure;
  }

  public SQLException failure() {
    return failure;
  }

  /** Returns whether the SQLSTATE starts with one of these codes or two-character classes. */
  public boolean is(String... states) {
    String state = failure.getSQLState();
    return state != null && Stream.of(states).anyMatch(state::startsWith);
  }

  public ProblemException unavailable() {
    return Storage.unavailable(failure);
  }

  public ProblemException full() {
    return Storage.full(failure);
  }

  public ProblemException outcomeUnknown() {
    return Storage.outcomeUnknown(failure);
  }
}
