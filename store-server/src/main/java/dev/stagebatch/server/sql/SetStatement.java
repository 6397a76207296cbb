package dev.stagebatch.server.sql;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A statement about a set of items in one store, spelt for each database. In every spelling the
 * last parameter is the store's name.
 *
 * @param forValues for SQLite: with a list of values, one statement for each of {@link #SIZES}
 * @param forArrays for PostgreSQL: with one array per column
 */
record SetStatement<T>(List<Column<T>> columns, List<String> forValues, String forArrays) {
  /** Each call into SQLite costs more than the row that it carries. */
  static final List<Integer> SIZES = List.of(32, 8, 2, 1);

  /** Selects the rows whose columns equal an item's. */
  static <T> SetStatement<T> select(String what, String table, List<Column<T>> key) {
    return new SetStatement<>(
        key, eachSize(size -> joined(what, table, key, size)), lateral(what, table, key));
  }

  static <T> SetStatement<T> delete(String table, List<Column<T>> key) {
    String delete = "DELETE FROM " + table + " WHERE ";
    String names = join(key, Column::name);
    return new SetStatement<>(
        key,
        eachSize(
            size ->
                delete
                    + "(store, "
                    + names
                    + ") IN (SELECT +"
                    + store(key, size)
                    + ", * FROM ("
                    + values(key, size, "")
                    + "))"),
        delete + "ctid = ANY (ARRAY(" + lateral("ctid AS address", table, key) + "))");
  }

  static <T> SetStatement<T> insert(String table, List<Column<T>> columns) {
    return insert(table, columns, "");
  }

  /** Inserts each item, or updates the row with the same first {@code keyLength} columns. */
  static <T> SetStatement<T> upsert(String table, int keyLength, List<Column<T>> columns) {
    return insert(
        table,
        columns,
        " ON CONFLICT (store"
            + (keyLength == 0 ? "" : ", ")
            + join(columns.subList(0, keyLength), Column::name)
            + ") DO UPDATE SET "
            + join(
                columns.subList(keyLength, columns.size()),
                column -> column.name() + " = excluded." + column.name()));
  }

  /** OR ROLLBACK spares SQLite a journal for undoing the one statement. */
  private static <T> SetStatement<T> insert(
      String table, List<Column<T>> columns, String onConflict) {
    String into = " INTO " + table + " (" + join(columns, Column::name) + ", store) ";
    return new SetStatement<>(
        columns,
        eachSize(
            size ->
                "INSERT OR ROLLBACK"
                    + into
                    + values(columns, size, ", " + store(columns, size))
                    + onConflict),
        "WITH item AS (SELECT * FROM "
            + unnest(columns)
            + ") INSERT"
            + into
            + "SELECT *, ?::text FROM item"
            + onConflict);
  }

  /**
   * CROSS JOIN pins SQLite's plan to one index probe per item. The plus hides the store's name from
   * the planner, which would otherwise plan again at every run.
   */
  private static <T> String joined(String what, String table, List<Column<T>> key, int size) {
    return "WITH k ("
        + join(key, column -> "k_" + column.name())
        + ") AS ("
        + values(key, size, "")
        + ") SELECT "
        + what
        + " FROM k CROSS JOIN "
        + table
        + matching(key)
        + "+"
        + store(key, size);
  }

  /** OFFSET 0 does the same for PostgreSQL, whatever its statistics say. */
  private static <T> String lateral(String what, String table, List<Column<T>> key) {
    return "SELECT hit.* FROM "
        + unnest(key)
        + ", LATERAL (SELECT "
        + what
        + " FROM "
        + table
        + matching(key)
        + "? OFFSET 0) hit";
  }

  private static <T> String matching(List<Column<T>> key) {
    return " WHERE "
        + key.stream()
            .map(column -> column.name() + " = k_" + column.name() + " AND ")
            .collect(Collectors.joining())
        + "store = ";
  }

  private static <T> String values(List<Column<T>> columns, int size, String rowEnd) {
    AtomicInteger parameter = new AtomicInteger();
    return "VALUES "
        + Stream.generate(
                () ->
                    "(" + join(columns, column -> "?" + parameter.incrementAndGet()) + rowEnd + ")")
            .limit(size)
            .collect(Collectors.joining(", "));
  }

  private static String store(List<?> columns, int size) {
    return "?" + (size * columns.size() + 1);
  }

  private static <T> String unnest(List<Column<T>> columns) {
    return "unnest("
        + join(columns, column -> "?::" + column.type() + "[]")
        + ") AS k ("
        + join(columns, column -> "k_" + column.name())
        + ")";
  }

  private static List<String> eachSize(Function<Integer, String> statement) {
    return SIZES.stream().map(statement).toList();
  }

  private static <T> String join(List<Column<T>> columns, Function<Column<T>, String> part) {
    return columns.stream().map(part).collect(Collectors.joining(", "));
  }
}
