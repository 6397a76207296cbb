package dev.stagebatch.server.sql;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * A statement about a set of items in one store, in two spellings: for one item, to be run in a
 * loop, and for arrays of all of them. In both, the last parameter is the store's name.
 */
record SetStatement<T>(List<Column<T>> columns, String forOne, String forArrays) {
  /** Selects the rows whose columns equal an item's. */
  static <T> SetStatement<T> select(String what, String table, List<Column<T>> key) {
    return new SetStatement<>(
        key,
        "SELECT " + what + " FROM " + table + matching(key, column -> "?"),
        lateral(what, table, key));
  }

  static <T> SetStatement<T> delete(String table, List<Column<T>> key) {
    return new SetStatement<>(
        key,
        "DELETE FROM " + table + matching(key, column -> "?"),
        "DELETE FROM "
            + table
            + " WHERE ctid = ANY (ARRAY("
            + lateral("ctid AS address", table, key)
            + "))");
  }

  static <T> SetStatement<T> insert(String table, List<Column<T>> columns) {
    String into = "INSERT INTO " + table + " (" + join(columns, Column::name) + ", store) ";
    return new SetStatement<>(
        columns,
        into + "VALUES (" + join(columns, column -> "?") + ", ?)",
        "WITH item AS (SELECT * FROM "
            + unnest(columns)
            + ") "
            + into
            + "SELECT *, ?::text FROM item");
  }

  /** Inserts each item, or updates the row with the same first {@code keyLength} columns. */
  static <T> SetStatement<T> upsert(String table, int keyLength, List<Column<T>> columns) {
    SetStatement<T> insert = insert(table, columns);
    String conflict =
        " ON CONFLICT (store"
            + (keyLength == 0 ? "" : ", ")
            + join(columns.subList(0, keyLength), Column::name)
            + ") DO UPDATE SET "
            + join(
                columns.subList(keyLength, columns.size()),
                column -> column.name() + " = excluded." + column.name());
    return new SetStatement<>(columns, insert.forOne + conflict, insert.forArrays + conflict);
  }

  /** OFFSET 0 pins the plan to one index probe per item, whatever the statistics say. */
  private static <T> String lateral(String what, String table, List<Column<T>> key) {
    return "SELECT hit.* FROM "
        + unnest(key)
        + ", LATERAL (SELECT "
        + what
        + " FROM "
        + table
        + matching(key, column -> "k.k_" + column.name())
        + " OFFSET 0) hit";
  }

  private static <T> String unnest(List<Column<T>> columns) {
    return "unnest("
        + join(columns, column -> "?::" + column.type() + "[]")
        + ") AS k ("
        + join(columns, column -> "k_" + column.name())
        + ")";
  }

  private static <T> String matching(List<Column<T>> key, Function<Column<T>, String> value) {
    return " WHERE "
        + key.stream()
            .map(column -> column.name() + " = " + value.apply(column) + " AND ")
            .collect(Collectors.joining())
        + "store = ?";
  }

  private static <T> String join(List<Column<T>> columns, Function<Column<T>, String> part) {
    return columns.stream().map(part).collect(Collectors.joining(", "));
  }
}
