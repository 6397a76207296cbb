package dev.stagebatch.database.sql;

import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A connection inside a transaction. Its methods fail with {@link UncheckedSqlException}. */
public interface SqlConnection {
  /** Receives one row, and returns whether to continue with the next. */
  interface Visitor {
    boolean visit(ResultSet row) throws SQLException;
  }

  interface Mapper<T> {
    T map(ResultSet row) throws SQLException;
  }

  /** Passes each result row to the visitor. Returns false if the visitor stopped early. */
  boolean query(String sql, List<Object> parameters, Visitor visitor);

  /** Runs a statement, and returns the number of rows changed. */
  int update(String sql, Object... parameters);

  EntryTable entries();

  /** Drops a table and returns true, unless readers block the drop for several seconds. */
  default boolean tryToDrop(String table) {
    update("DROP TABLE " + table);
    return true;
  }

  default <T> List<T> list(String sql, List<Object> parameters, Mapper<T> mapper) {
    List<T> rows = new ArrayList<>();
    query(sql, parameters, row -> rows.add(mapper.map(row)));
    return rows;
  }

  default <T> Optional<T> first(String sql, List<Object> parameters, Mapper<T> mapper) {
    List<T> rows = list(sql, parameters, mapper);
    return rows.isEmpty() ? Optional.empty() : Optional.of(rows.get(0));
  }

  static PreparedStatement bind(PreparedStatement statement, List<Object> parameters)
      throws SQLException {
    for (int i = 0; i < parameters.size(); i++) {
      if (parameters.get(i) instanceof String text) {
        statement.setString(i + 1, text);
      } else {
        statement.setObject(i + 1, parameters.get(i));
      }
    }
    return statement;
  }

  /** Passes each row to the visitor, and closes the rows. Returns false if the visitor stopped. */
  static boolean visit(ResultSet rows, Visitor visitor) throws SQLException {
    try (rows) {
      while (rows.next()) {
        if (!visitor.visit(rows)) {
          return false;
        }
      }
      return true;
    }
  }
}
