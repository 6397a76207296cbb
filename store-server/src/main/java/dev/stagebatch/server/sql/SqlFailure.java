package dev.stagebatch.server.sql;

import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.ProblemException;
import java.sql.SQLException;
import java.util.stream.Stream;

/** Carries a {@link SQLException} through the engine, to the database class that can judge it. */
final class SqlFailure extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final SQLException failure;

  SqlFailure(SQLException failure) {
    super(failure);
    this.failure = failure;
  }

  SQLException failure() {
    return failure;
  }

  /** Tells whether its SQLSTATE is one of these, or in one of these classes. */
  boolean is(String... states) {
    String state = failure.getSQLState();
    return state != null && Stream.of(states).anyMatch(state::startsWith);
  }

  ProblemException unavailable() {
    return new ProblemException(
        Code.UNAVAILABLE,
        "The server cannot use its database at the moment. Nothing was applied. Try again.",
        failure);
  }

  ProblemException full() {
    return new ProblemException(
        Code.STORAGE_FULL,
        "The database could not write, most likely because its disk is full. Nothing was applied. Free some space.",
        failure);
  }

  ProblemException outcomeUnknown() {
    return new ProblemException(
        Code.OUTCOME_UNKNOWN,
        "The database failed during the commit. Send the request again to learn the outcome.",
        failure);
  }
}
