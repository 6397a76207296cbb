package dev.stagebatch.database.postgres;

import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.storage.StorageWriter;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** One transaction. Statements can wait, to share a round trip with a query or the commit. */
final class PostgresTransaction implements SqlConnection {
  private static final int FETCH_ROWS = 1000;
  private static final String NOTICE = "00000";
  private static final Duration LONGEST_SILENCE = Duration.ofSeconds(2);

  private final Connection connection;
  private final StringBuilder waiting = new StringBuilder();
  private final List<Object> waitingParameters = new ArrayList<>();
  private int waitingCount;
  private Deadline speakBy = Deadline.after(LONGEST_SILENCE);

  PostgresTransaction(Connection connection) {
    this.connection = connection;
  }

  @Override
  public boolean query(String sql, List<Object> parameters, Visitor visitor) {
    int before = waitingCount;
    later(sql, parameters);
    try (PreparedStatement statement = prepareWaiting()) {
      statement.execute();
      for (int i = 0; i < before; i++) {
        statement.getMoreResults();
      }
      return SqlConnection.visit(statement.getResultSet(), visitor);
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  /** Lets each statement stand alone. The pool undoes this when the connection is returned. */
  SqlConnection withoutBegin() {
    try {
      connection.setAutoCommit(true);
      return this;
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  @Override
  public int update(String sql, Object... parameters) {
    flush();
    try (PreparedStatement statement = prepare(sql, Arrays.asList(parameters))) {
      return statement.executeUpdate();
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  @Override
  public StorageWriter entries() {
    return new PostgresEntryTable(this);
  }

  @Override
  public boolean tryToDrop(String table) {
    later(
        "DO $$ BEGIN SET LOCAL lock_timeout = '3s'; DROP TABLE %s; EXCEPTION WHEN lock_not_available THEN END $$"
            .formatted(table),
        List.of());
    return first("SELECT to_regclass(?) IS NULL", List.of(table), row -> row.getBoolean(1))
        .orElseThrow();
  }

  /** Like {@link #query}, for any number of rows. */
  boolean stream(String sql, List<Object> parameters, Visitor visitor) {
    flush();
    try (PreparedStatement statement = prepare(sql, parameters)) {
      statement.setFetchSize(FETCH_ROWS);
      return SqlConnection.visit(statement.executeQuery(), visitor);
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  /** Adds a statement to those that wait. */
  void later(String sql, List<Object> parameters) {
    waiting.append(waiting.isEmpty() ? "" : "; ").append(sql);
    waitingParameters.addAll(parameters);
    waitingCount++;
  }

  /** Sends the statements that wait. */
  void flush() {
    if (waiting.isEmpty()) {
      return;
    }
    try (PreparedStatement statement = prepareWaiting()) {
      statement.execute();
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  /**
   * Sends what waits and commits. Returns the commit's warning, if any: PostgreSQL gives one, and
   * succeeds, when its wait for the standby is cancelled.
   *
   * @param seconds after which to cancel that wait, or 0 for as late as possible
   */
  Optional<SQLWarning> commit(int seconds) {
    later("COMMIT", List.of());
    try (PreparedStatement statement = prepareWaiting()) {
      statement.setQueryTimeout(beforeSocketTimeout(seconds));
      statement.execute();
      SQLWarning warning = statement.getWarnings();
      while (warning != null && NOTICE.equals(warning.getSQLState())) {
        warning = warning.getNextWarning();
      }
      return Optional.ofNullable(warning);
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  /** Drops what waits and rolls back. Returns whether the session is still alive. */
  boolean rollBack() {
    forgetWaiting();
    try {
      update("ROLLBACK");
      return true;
    } catch (UncheckedSqlException e) {
      return false;
    }
  }

  void rollBackTo(String savepoint) {
    forgetWaiting();
    update("ROLLBACK TO SAVEPOINT " + savepoint);
  }

  /** Shows the database that this transaction is still at work. */
  void keepAlive() {
    if (speakBy.hasPassed()) {
      query("SELECT 1", List.of(), row -> true);
    }
  }

  /** A backend that waits for the standby would not notice that its socket has been given up. */
  private int beforeSocketTimeout(int seconds) throws SQLException {
    int socketMillis = connection.getNetworkTimeout();
    if (socketMillis == 0) {
      return seconds;
    }
    int latest = Math.max(1, socketMillis / 1000 - 1);
    return seconds == 0 ? latest : Math.min(seconds, latest);
  }

  private PreparedStatement prepareWaiting() throws SQLException {
    try {
      return prepare(waiting.toString(), waitingParameters);
    } finally {
      forgetWaiting();
    }
  }

  private void forgetWaiting() {
    waiting.setLength(0);
    waitingParameters.clear();
    waitingCount = 0;
  }

  private PreparedStatement prepare(String sql, List<Object> parameters) throws SQLException {
    speakBy = Deadline.after(LONGEST_SILENCE);
    return SqlConnection.bind(connection.prepareStatement(sql), parameters);
  }
}
