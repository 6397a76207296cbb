package dev.stagebatch.server.sql;

import java.util.function.Function;
import java.util.function.ToLongFunction;

/** A column, and how to get its value from an item that is to be looked up or written. */
record Column<T>(String name, Type type, Function<T, Object> value) {
  enum Type {
    TEXT,
    BIGINT,
    BYTEA
  }

  static <T> Column<T> text(String name, Function<T, String> value) {
    return new Column<>(name, Type.TEXT, value::apply);
  }

  static <T> Column<T> number(String name, ToLongFunction<T> value) {
    return new Column<>(name, Type.BIGINT, value::applyAsLong);
  }

  static <T> Column<T> bytes(String name, Function<T, byte[]> value) {
    return new Column<>(name, Type.BYTEA, value::apply);
  }
}
