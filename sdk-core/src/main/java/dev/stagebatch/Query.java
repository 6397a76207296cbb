package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.query.FieldEquals;
import dev.stagebatch.internal.query.QueryParts;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.internal.text.Texts;

/**
 * Selects resources of one type, in id order by code point. It is immutable: each call returns a
 * new query. A resource must meet all of its conditions.
 *
 * @param <T> the class of the values
 */
public final class Query<T> {
  private final ResourceType<T> type;
  private final Range range;
  private final long limit;

  private Query(ResourceType<T> type, Range range, long limit) {
    this.type = type;
    this.range = range;
    this.limit = limit;
  }

  /** Returns a query for every resource of the type. */
  public static <T> Query<T> of(ResourceType<T> type) {
    return new Query<>(type, Range.of(type.name()), Long.MAX_VALUE);
  }

  /**
   * Keeps the resources that refer to the given one. This uses an index.
   *
   * @throws IllegalArgumentException if the query already has such a condition
   */
  public Query<T> referencing(ResourceType<?> target, String id) {
    if (range.referencing() != null) {
      throw new IllegalArgumentException(
          "This query already selects by "
              + range.referencing()
              + ". Filter its stream for a second reference.");
    }
    return with(range.withReferencing(target.key(id)));
  }

  /**
   * Keeps the ids that start with the prefix, which replaces any earlier one. This uses an index.
   */
  public Query<T> idStartsWith(String prefix) {
    return with(range.withPrefix(requireNonNull(prefix, "prefix")));
  }

  /**
   * Keeps the values whose top-level field equals the string. The store scans every resource that
   * the other conditions leave. A name that the class does not write logs a warning.
   */
  public Query<T> where(String field, String value) {
    return whereEquals(field, value);
  }

  /**
   * Like {@link #where(String, String)}, comparing numbers by value: 10 matches 10.0.
   *
   * @throws IllegalArgumentException if the number is not finite
   */
  public Query<T> where(String field, Number value) {
    return whereEquals(field, value);
  }

  /** Like {@link #where(String, String)}, for a boolean. */
  public Query<T> where(String field, boolean value) {
    return whereEquals(field, value);
  }

  /** Like {@link #where(String, String)}, for a constant as the type's Jackson codec writes it. */
  public Query<T> where(String field, Enum<?> value) {
    return whereEquals(field, value);
  }

  /** Starts after this id, which need not exist. It replaces any earlier one. */
  public Query<T> after(String id) {
    return with(range.withAfter(requireNonNull(id, "id")));
  }

  /**
   * Stops after this many results.
   *
   * @throws IllegalArgumentException if the limit is negative
   */
  public Query<T> limit(long limit) {
    if (limit < 0) {
      throw new IllegalArgumentException("A limit must be 0 or more, not " + limit + ".");
    }
    return new Query<>(type, range, limit);
  }

  @Override
  public String toString() {
    return "Query[" + range + (limit == Long.MAX_VALUE ? "" : " limit " + limit) + "]";
  }

  QueryParts<T> parts() {
    return new QueryParts<>(type, range, limit);
  }

  private Query<T> whereEquals(String field, Object value) {
    requireNonNull(field, "field");
    requireNonNull(
        value,
        () ->
            "A query cannot compare the field "
                + Texts.quoted(field)
                + " with null. Filter its stream for the values that lack the field.");
    String json = JacksonCodec.standardForm(value);
    if (value instanceof Number && json.startsWith("\"")) {
      throw new IllegalArgumentException(
          "A query compares finite numbers only, not " + value + ".");
    }
    if (type.codec() instanceof JacksonCodec<T> jackson) {
      jackson.warnIfUnknown(type.name(), field);
      json = jackson.encodeConstant(field, value, json);
    }
    return with(range.and(new FieldEquals(field, json)));
  }

  private Query<T> with(Range narrowed) {
    return new Query<>(type, narrowed, limit);
  }
}
