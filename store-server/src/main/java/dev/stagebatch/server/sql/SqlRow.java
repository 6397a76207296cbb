package dev.stagebatch.server.sql;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.store.storage.Row;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A resource from a query. A long column is left out of the query and fetched when it is read, so
 * that a page of rows is small however large its values are.
 */
record SqlRow(
    Sql sql,
    String store,
    ResourceKey key,
    long version,
    @Nullable String shortValue,
    @Nullable String shortRefs)
    implements Row {

  static String columns(Row.Detail detail) {
    return "type, id, version, "
        + switch (detail) {
          case NONE -> "NULL AS value, NULL AS refs";
          case VALUE -> ifShort("value") + ", NULL AS refs";
          case REFS -> "NULL AS value, " + ifShort("refs");
          case VALUE_AND_REFS -> ifShort("value") + ", " + ifShort("refs");
        };
  }

  static Row read(Sql sql, String store, ResultSet row) throws SQLException {
    return new SqlRow(
        sql, store, Tables.key(row, 1), row.getLong(3), row.getString(4), row.getString(5));
  }

  @Override
  public String json() {
    return shortValue != null ? shortValue : fetch("value");
  }

  @Override
  public List<ResourceKey> refs() {
    return Tables.refs(shortRefs != null ? shortRefs : fetch("refs"));
  }

  @Override
  public boolean isLarge() {
    return shortValue == null;
  }

  private String fetch(String column) {
    return sql.first(
            "SELECT "
                + column
                + " FROM stagebatch_resource WHERE store = ? AND type = ? AND id = ?",
            List.of(store, key.type(), key.id()),
            row -> row.getString(1))
        .orElseThrow();
  }

  private static String ifShort(String column) {
    return "CASE WHEN octet_length("
        + column
        + ") <= "
        + SMALL_BYTES
        + " THEN "
        + column
        + " END AS "
        + column;
  }
}
