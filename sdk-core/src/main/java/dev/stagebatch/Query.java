package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.binding.FieldUse;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.field.SortKey;
import dev.stagebatch.internal.query.PageCursor;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.internal.query.UntypedFieldEquals;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.Aggregation;
import dev.stagebatch.internal.totals.QueryTotals;
import dev.stagebatch.internal.totals.ResultGroup;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Selects and sorts resources of one type.
 *
 * <pre>{@code
 * Query<Order> query = Query.of(ORDER).where(CENTS.atLeast(2000L)).orderBy(CENTS.descending());
 * List<Order> largest = client.query(query.limit(10)).toList();
 * }</pre>
 *
 * <p>A query is immutable, so each method returns a new query. A resource must match all of the
 * query's conditions. By default, results are sorted by id in Unicode code point order.
 *
 * @param <T> the class of the values
 */
public final class Query<T> {
  private final ResourceType<T> type;
  private final QuerySpec spec;
  private final @Nullable String cursor;
  private final long skip;
  private final long limit;

  private Query(
      ResourceType<T> type, QuerySpec spec, @Nullable String cursor, long skip, long limit) {
    this.type = type;
    this.spec = spec;
    this.cursor = cursor;
    this.skip = skip;
    this.limit = limit;
  }

  /** Returns a query for every resource of the type. */
  public static <T> Query<T> of(ResourceType<T> type) {
    return new Query<>(type, QuerySpec.of(type.name()), null, 0, Long.MAX_VALUE);
  }

  /**
   * Keeps the resources that refer to the given resource. The store uses a built-in index.
   *
   * @throws IllegalArgumentException if this query already filters by reference
   */
  public Query<T> referencing(ResourceType<?> target, String id) {
    return referencingAny(target, Collections.singleton(id));
  }

  /**
   * Keeps the resources that refer to any of the given resources. The store uses a built-in index.
   *
   * @throws IllegalArgumentException if this query already filters by reference, or if there are
   *     more than 1,000 ids
   */
  public Query<T> referencingAny(ResourceType<?> target, Collection<String> ids) {
    return referencingAny(ids.stream().distinct().map(target::key).toList());
  }

  Query<T> referencingAny(List<ResourceKey> targets) {
    if (spec.targets() != null) {
      throw new IllegalArgumentException(
          "This query already selects by "
              + SafeText.abbreviatedList(spec.targets())
              + ". For a second reference, compare its field.");
    }
    return with(spec.withTargets(targets));
  }

  /**
   * Keeps the resources whose id starts with the prefix, replacing any earlier prefix. The store
   * uses a built-in index.
   */
  public Query<T> idStartsWith(String prefix) {
    return with(spec.withPrefix(requireNonNull(prefix, "prefix")));
  }

  /**
   * Keeps the resources that match the condition. Without a suitable {@linkplain ResourceType#index
   * index}, the store scans all resources that the query's other conditions select.
   *
   * @throws IllegalArgumentException if the condition names a field that the type's class cannot
   *     have or writes as another kind of value, or if the query would exceed 100 comparisons
   */
  public Query<T> where(Condition condition) {
    return with(spec.and(requireNonNull(condition, "condition").boundTo(type)));
  }

  /**
   * Keeps the resources whose top-level JSON field equals the string. The client logs a warning if
   * the type's class does not write a field with this name.
   */
  public Query<T> where(String field, String value) {
    return whereEquals(field, value);
  }

  /**
   * Keeps the resources whose top-level JSON field equals the number by value: 10 matches 10.0.
   *
   * @throws IllegalArgumentException if the number is not finite
   * @see #where(String, String)
   */
  public Query<T> where(String field, Number value) {
    return whereEquals(field, value);
  }

  /** Filters like {@link #where(String, String)}, but compares the field with a boolean. */
  public Query<T> where(String field, boolean value) {
    return whereEquals(field, value);
  }

  /**
   * Filters like {@link #where(String, String)}, but compares the field with an enum constant. The
   * constant is encoded as the type's Jackson codec would write it.
   */
  public Query<T> where(String field, Enum<?> value) {
    return whereEquals(field, value);
  }

  /**
   * Sorts the results by the given orderings, after any that this query already has. Ties are
   * sorted by id, in the direction of the last ordering.
   *
   * @throws IllegalArgumentException if {@link #where(Condition)} would reject one of the fields,
   *     if there would be more than 4 orderings, or if this query uses {@link #after}
   */
  public Query<T> orderBy(Ordering... orderings) {
    List<SortKey> order = new ArrayList<>(spec.order());
    for (Ordering ordering : orderings) {
      order.add(requireNonNull(ordering, "ordering").boundTo(type));
    }
    rejectAfterWithOrder(spec.after(), order);
    return with(spec.withOrder(List.copyOf(order)));
  }

  /**
   * Starts the results after the given id, which need not exist. A later call replaces the id.
   *
   * @throws IllegalArgumentException if this query uses {@link #orderBy}
   */
  public Query<T> after(String id) {
    rejectAfterWithOrder(requireNonNull(id, "id"), spec.order());
    return with(spec.withAfter(id));
  }

  /**
   * Continues after the page that returned the {@linkplain Page#next cursor}, even if that page's
   * last resource has been deleted. A query with a cursor ignores {@link #skip}.
   *
   * @throws IllegalArgumentException if the cursor is damaged. A cursor from a query with another
   *     type or order causes this exception only when you run the query.
   */
  public Query<T> from(String cursor) {
    PageCursor.decode(requireNonNull(cursor, "cursor"));
    return new Query<>(type, spec, cursor, skip, limit);
  }

  /**
   * Skips the first {@code count} results before applying the limit. The store still reads them.
   *
   * @throws IllegalArgumentException if the count is negative
   */
  public Query<T> skip(long count) {
    if (count < 0) {
      throw new IllegalArgumentException("A query can skip 0 or more results, not " + count + ".");
    }
    return new Query<>(type, spec, cursor, count, limit);
  }

  /**
   * Limits the query to at most the given number of results.
   *
   * @throws IllegalArgumentException if the limit is negative
   */
  public Query<T> limit(long limit) {
    if (limit < 0) {
      throw new IllegalArgumentException("A limit must be 0 or more, not " + limit + ".");
    }
    return new Query<>(type, spec, cursor, skip, limit);
  }

  @Override
  public String toString() {
    return "Query["
        + spec
        + (skip == 0 ? "" : " skip " + skip)
        + (limit == Long.MAX_VALUE ? "" : " limit " + limit)
        + "]";
  }

  ResourceType<T> type() {
    return type;
  }

  /** Returns the same query, for the resources as they are stored. */
  Query<StoredResource> asStored() {
    return new Query<>(type.asStored(StoredCodec.WITHOUT_REFS), spec, cursor, skip, limit);
  }

  QueryTotals totals(Function<Aggregation, List<ResultGroup>> source) {
    return new QueryTotals(field -> field.boundTo(type, FieldUse.LOOKUP), source);
  }

  QueryDefinition<T> definition() {
    List<IndexDefinition> indexes = spec.namesFields() ? type.indexes() : List.of();
    if (cursor == null) {
      return new QueryDefinition<>(type, spec, skip, limit, indexes);
    }
    String bound = new SortPositions(spec).bound(PageCursor.position(spec, cursor));
    boolean isBeforeStart = ResourceKeys.ID_ORDER.compare(bound, spec.after()) < 0;
    return new QueryDefinition<>(
        type, isBeforeStart ? spec : spec.withAfter(bound), 0, limit, indexes);
  }

  private static void rejectAfterWithOrder(String id, List<SortKey> order) {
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
    UntypedFieldEquals condition = new UntypedFieldEquals(field, json);
    type.binder().checkMember(field, condition.implied().map(FieldComparison::field));
    return with(spec.and(condition));
  }

  private Query<T> with(QuerySpec narrowed) {
    return new Query<>(type, narrowed, cursor, skip, limit);
  }
}
