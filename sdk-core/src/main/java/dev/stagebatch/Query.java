package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.field.SortKey;
import dev.stagebatch.internal.query.FieldEquals;
import dev.stagebatch.internal.query.PageCursor;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Selects resources of one type, in id order by code point unless it is given another. It is
 * immutable: each call returns a new query. A resource must meet all of its conditions.
 *
 * @param <T> the class of the values
 */
public final class Query<T> {
  private final ResourceType<T> type;
  private final QuerySpec range;
  private final @Nullable String cursor;
  private final long skip;
  private final long limit;

  private Query(
      ResourceType<T> type, QuerySpec range, @Nullable String cursor, long skip, long limit) {
    this.type = type;
    this.range = range;
    this.cursor = cursor;
    this.skip = skip;
    this.limit = limit;
  }

  /** Returns a query for every resource of the type. */
  public static <T> Query<T> of(ResourceType<T> type) {
    return new Query<>(type, QuerySpec.of(type.name()), null, 0, Long.MAX_VALUE);
  }

  /**
   * Keeps the resources that refer to the given one. This uses an index.
   *
   * @throws IllegalArgumentException if the query already has such a condition
   */
  public Query<T> referencing(ResourceType<?> target, String id) {
    return referencingAny(target, Collections.singleton(id));
  }

  /**
   * Keeps the resources that refer to at least one of the given ones. This uses an index.
   *
   * @throws IllegalArgumentException if the query already has such a condition, or if there are
   *     more than 1,000 ids
   */
  public Query<T> referencingAny(ResourceType<?> target, Collection<String> ids) {
    return referencingAny(ids.stream().distinct().map(target::key).toList());
  }

  Query<T> referencingAny(List<ResourceKey> targets) {
    if (range.targets() != null) {
      throw new IllegalArgumentException(
          "This query already selects by "
              + SafeText.some(range.targets())
              + ". For a second reference, compare its field.");
    }
    return with(range.withTargets(targets));
  }

  /**
   * Keeps the ids that start with the prefix, which replaces any earlier one. This uses an index.
   */
  public Query<T> idStartsWith(String prefix) {
    return with(range.withPrefix(requireNonNull(prefix, "prefix")));
  }

  /**
   * Keeps the resources that meet the condition. Without an {@linkplain ResourceType#index index}
   * for it, the store scans every resource that the other conditions leave.
   *
   * @throws IllegalArgumentException if the type's class cannot have one of its fields, or writes
   *     it as another kind; or if the query then has more than 100 comparisons
   */
  public Query<T> where(Condition condition) {
    return with(range.and(requireNonNull(condition, "condition").boundTo(type)));
  }

  /**
   * Keeps the values whose top-level field equals the string. A name that the class does not write
   * logs a warning.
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

  /**
   * Orders by these, after any earlier orderings. Ties go by id, in the direction of the last one.
   *
   * @throws IllegalArgumentException for a field that {@link #where(Condition)} would refuse, for
   *     more than 4 orderings, or beside {@link #after}
   */
  public Query<T> orderBy(Ordering... orderings) {
    List<SortKey> order = new ArrayList<>(range.order());
    for (Ordering ordering : orderings) {
      order.add(requireNonNull(ordering, "ordering").boundTo(type));
    }
    refuseAfterBesideOrder(range.after(), order);
    return with(range.withOrder(List.copyOf(order)));
  }

  /**
   * Starts after this id, which need not exist. It replaces any earlier one.
   *
   * @throws IllegalArgumentException if the query has an order
   */
  public Query<T> after(String id) {
    refuseAfterBesideOrder(requireNonNull(id, "id"), range.order());
    return with(range.withAfter(id));
  }

  /**
   * Goes on after the page that gave this {@linkplain Page#next cursor}, also if that page's last
   * resource is gone. {@link #skip} then does not apply.
   *
   * @throws IllegalArgumentException if the cursor is damaged; one from a query with another type
   *     or order is refused when this query is run
   */
  public Query<T> from(String cursor) {
    PageCursor.checked(requireNonNull(cursor, "cursor"));
    return new Query<>(type, range, cursor, skip, limit);
  }

  /**
   * Passes over this many results, before the limit applies. The store reads what it skips.
   *
   * @throws IllegalArgumentException if the count is negative
   */
  public Query<T> skip(long count) {
    if (count < 0) {
      throw new IllegalArgumentException("A query can skip 0 or more results, not " + count + ".");
    }
    return new Query<>(type, range, cursor, count, limit);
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
    return new Query<>(type, range, cursor, skip, limit);
  }

  @Override
  public String toString() {
    return "Query["
        + range
        + (skip == 0 ? "" : " skip " + skip)
        + (limit == Long.MAX_VALUE ? "" : " limit " + limit)
        + "]";
  }

  QueryDefinition<T> parts() {
    List<IndexDefinition> indexes = range.namesFields() ? type.indexes() : List.of();
    if (cursor == null) {
      return new QueryDefinition<>(type, range, skip, limit, indexes);
    }
    String bound = new SortPositions(range).bound(PageCursor.position(range, cursor));
    boolean isPassed = ResourceKeys.ID_ORDER.compare(bound, range.after()) < 0;
    return new QueryDefinition<>(
        type, isPassed ? range : range.withAfter(bound), 0, limit, indexes);
  }

  private static void refuseAfterBesideOrder(String id, List<SortKey> order) {
    if (!id.isEmpty() && !order.isEmpty()) {
      throw new IllegalArgumentException(
          "after(id) cannot be combined with an order, in which an id has no place. Use page(query), and from(cursor).");
    }
  }

  private Query<T> whereEquals(String field, Object value) {
    String json =
        JacksonCodec.standardForm(Field.checkConstant(requireNonNull(field, "field"), value));
    if (type.codec() instanceof JacksonCodec<T> jackson) {
      json = jackson.encodeConstant(field, value, json);
    }
    FieldEquals condition = new FieldEquals(field, json);
    type.binder().checkMember(field, condition.implied().map(FieldComparison::field));
    return with(range.and(condition));
  }

  private Query<T> with(QuerySpec narrowed) {
    return new Query<>(type, narrowed, cursor, skip, limit);
  }
}
