package dev.stagebatch.faults.staging;

import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.store.keys.Table;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HexFormat;

/**
 * A trigger that stops a promotion at its first reference, when all its resources are written and
 * none is committed. So a test need not race the server.
 */
abstract class PromotionGate {
  final String jdbcUrl;

  PromotionGate(String jdbcUrl) {
    this.jdbcUrl = jdbcUrl;
  }

  /** Only a SQL database has a trigger to make one of. */
  static PromotionGate on(DatabaseKind kind, String database) {
    return kind == DatabaseKind.SQLITE ? new SqliteGate(database) : new PostgresGate(database);
  }

  abstract void shut() throws SQLException;

  abstract void awaitPromotion();

  /** Removes the trigger, once the transaction that it held has ended. */
  abstract void open() throws SQLException;

  /** Asks the database, so that no request reaches the server. */
  long storedResources() throws SQLException {
    return count("SELECT count(*) FROM stagebatch_entry WHERE " + isIn(Table.RESOURCE, "key"));
  }

  /** Returns the SQL for these bytes. */
  abstract String literal(String hex);

  String isIn(Table table, String key) {
    return "%s >= %s AND %s < %s"
        .formatted(
            key,
            literal(HexFormat.of().formatHex(table.range().from())),
            key,
            literal(HexFormat.of().formatHex(table.range().to())));
  }

  long count(String query) throws SQLException {
    try (Connection connection = DriverManager.getConnection(jdbcUrl);
        Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(query)) {
      row.next();
      return row.getLong(1);
    }
  }

  void execute(String... statements) throws SQLException {
    try (Connection connection = DriverManager.getConnection(jdbcUrl);
        Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
    }
  }
}
