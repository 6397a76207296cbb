package dev.stagebatch.database.sqlite;

import dev.stagebatch.database.sql.EntryTable;
import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.database.sql.UncheckedSqlException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.DataSource;

/** A SQLite connection that caches its prepared statements. */
final class SqliteConnection implements SqlConnection, AutoCloseable {
  private final Connection connection;
  private final Map<String, PreparedStatement> statements = new HashMap<>();

  SqliteConnection(DataSource database, String... pragmas) throws SQLException {
    connection = database.getConnection();
    try (Statement statement = connection.createStatement()) {
      for (String pragma : pragmas) {
        statement.execute("PRAGMA " + pragma);
      }
      // From here on, this code sends BEGIN and COMMIT itself, and the driver adds neither.
      connection.setAutoCommit(false);
      statement.execute("COMMIT");
    } catch (SQLException e) {
      connection.close();
      throw e;
    }
  }

  /** Opens a connection whose writes survive a power cut, which by default they may not. */
  static SqliteConnection durable(DataSource database, String... pragmas) throws SQLException {
    return new SqliteConnection(
        database,
        Stream.concat(Stream.of("synchronous = FULL", "fullfsync = ON"), Stream.of(pragmas))
            .toArray(String[]::new));
  }

  @Override
  public boolean query(String sql, List<Object> parameters, Visitor visitor) {
    return run(
        sql,
        statement ->
            SqlConnection.visit(SqlConnection.bind(statement, parameters).executeQuery(), visitor));
  }

  @Override
  public int update(String sql, Object... parameters) {
    return run(
        sql, statement -> SqlConnection.bind(statement, Arrays.asList(parameters)).executeUpdate());
  }

  @Override
  public EntryTable entries() {
    return new SqliteEntryTable(this);
  }

  /** Rolls back, unless SQLite has already done so, as it does when the disk is full. */
  void rollBack() {
    try {
      update("ROLLBACK");
    } catch (UncheckedSqlException e) {
      if (!String.valueOf(e.getMessage()).contains("no transaction is active")) {
        throw e;
      }
    }
  }

  @Override
  public void close() {
    try {
      connection.close();
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  private <R> R run(String sql, Use<R> step) {
    try {
      PreparedStatement statement = statements.get(sql);
      if (statement == null) {
        statement = connection.prepareStatement(sql);
        statements.put(sql, statement);
      }
      R result = step.run(statement);
      statement.clearParameters(); // otherwise the cached statement keeps large values in memory
      return result;
    } catch (SQLException e) {
      forget(sql, e);
      throw new UncheckedSqlException(e);
    }
  }

  /** Removes a failed statement from the cache, since the driver has finalized it. */
  private void forget(String sql, SQLException failure) {
    PreparedStatement failed = statements.remove(sql);
    try {
      if (failed != null) {
        failed.close();
      }
    } catch (SQLException e) {
      failure.addSuppressed(e);
    }
  }

  private interface Use<R> {
    R run(PreparedStatement statement) throws SQLException;
  }
}
