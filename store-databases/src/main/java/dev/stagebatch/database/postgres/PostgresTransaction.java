package dev.stagebatch.database.postgres;

import dev.stagebatch.database.sql.EntryTable;
import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.internal.common.Deadline;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** A transaction that can queue statements, to send them with the next query or the commit. */
final class PostgresTransaction implements SqlConnection {
  private static final int FETCH_ROWS = 1000;
  private static final String NOTICE = "00000";
  private static final Duration LONGEST_SILENCE = Duration.ofSeconds(2);

  private final Connection connection;
  private final StringBuilder queued = new StringBuilder();
  private final List<Object> queuedParameters = new ArrayList<>();
  private int queuedCount;
  private Deadline keepAliveDue = Deadline.after(LONGEST_SILENCE);

  PostgresTransaction(Connection connection) {
    this.connection = connection;
  }

  @Override
  public boolean query(String sql, List<Object> parameters, Visitor visitor) {
    int before = queuedCount;
    enqueue(sql, parameters);
    try (PreparedStatement statement = prepareQueued()) {
      statement.execute();
      for (int i = 0; i < before; i++) {
        statement.getMoreResults();
      }
      return SqlConnection.visit(statement.getResultSet(), visitor);
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  /** Switches to auto-commit. The pool restores the setting when the connection is returned. */
  SqlConnection withAutoCommit() {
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
  public EntryTable entries() {
    return new PostgresEntryTable(this);
  }

  @Override
  public boolean tryToDrop(String table) {
    enqueue(
        "DO $$ BEGIN SET LOCAL lock_timeout = '3s'; DROP TABLE %s; EXCEPTION WHEN lock_not_available THEN END $$"
            .formatted(table),
        List.of());
    return first("SELECT to_regclass(?) IS NULL", List.of(table), row -> row.getBoolean(1))
        .orElseThrow();
  }

  /** Runs a query like {@link #query}, but fetches the rows in batches to bound memory. */
  boolean stream(String sql, List<Object> parameters, Visitor visitor) {
    flush();
    try (PreparedStatement statement = prepare(sql, parameters)) {
      statement.setFetchSize(FETCH_ROWS);
      return SqlConnection.visit(statement.executeQuery(), visitor);
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  void enqueue(String sql, List<Object> parameters) {
    queued.append(queued.isEmpty() ? "" : "; ").append(sql);
    queuedParameters.addAll(parameters);
    queuedCount++;
  }

  void flush() {
    if (queued.isEmpty()) {
      return;
    }
    try (PreparedStatement statement = prepareQueued()) {
      statement.execute();
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  /**
   * Sends the queued statements and commits. Returns the commit's warning, if any. If the commit's
   * wait for a synchronous standby is cancelled, PostgreSQL reports success with a warning.
   *
   * @param seconds the timeout for that wait, or 0 for the longest possible timeout
   */
  Optional<SQLWarning> commit(int seconds) {
    enqueue("COMMIT", List.of());
    try (PreparedStatement statement = prepareQueued()) {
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

  /** Discards the queued statements and rolls back. Returns whether the session is still alive. */
  boolean rollBack() {
    clearQueue();
    try {
      update("ROLLBACK");
      return true;
    } catch (UncheckedSqlException e) {
      return false;
    }
  }

  void rollBackTo(String savepoint) {
    clearQueue();
    update("ROLLBACK TO SAVEPOINT " + savepoint);
  }

  /** Sends a query if none was sent recently, so that the idle timeout does not end the session. */
  void keepAlive() {
    if (keepAliveDue.hasPassed()) {
      query("SELECT 1", List.of(), row -> true);
    }
  }

  private int beforeSocketTimeout(int seconds) throws SQLException {
    // Cancel before the socket times out, because a backend that is waiting for the standby would
    // not notice the closed socket.
    int socketMillis = connection.getNetworkTimeout();
    if (socketMillis == 0) {
      return seconds;
    }
    int latest = Math.max(1, socketMillis / 1000 - 1);
    return seconds == 0 ? latest : Math.min(seconds, latest);
  }

  private PreparedStatement prepareQueued() throws SQLException {
    try {
      return prepare(queued.toString(), queuedParameters);
    } finally {
      clearQueue();
    }
  }

  private void clearQueue() {
    queued.setLength(0);
    queuedParameters.clear();
    queuedCount = 0;
  }

  private PreparedStatement prepare(String sql, List<Object> parameters) throws SQLException {
    keepAliveDue = Deadline.after(LONGEST_SILENCE);
    return SqlConnection.bind(connection.prepareStatement(sql), parameters);
  }
}
