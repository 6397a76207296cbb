package dev.stagebatch.database.sql;

import dev.stagebatch.store.storage.StorageWriter;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A connection inside a transaction. Every method fails with {@link UncheckedSqlException}. */
public interface SqlConnection {
  /** Takes in one row, and returns whether it wants more. */
  interface Visitor {
    boolean visit(ResultSet row) throws SQLException;
  }

  interface Mapper<T> {
    T map(ResultSet row) throws SQLException;
  }

  /** Shows the visitor the rows, and returns whether it wanted them all. */
  boolean query(String sql, List<Object> parameters, Visitor visitor);

  /** Returns how many rows it changed. */
  int update(String sql, Object... parameters);

  StorageWriter entries();

  /** Drops a table, unless others go on reading it for some seconds. Returns whether it did. */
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

  /** Shows the visitor the rows and closes them. Returns whether it wants more. */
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
