package dev.stagebatch;

import dev.stagebatch.internal.totals.Aggregator;
import dev.stagebatch.internal.totals.QueryTotals;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The read methods shared by a {@link MyClient}, a {@link Transaction} and an {@linkplain
 * History#at earlier version}. Any call that reaches the store may throw {@link StoreException}.
 */
public interface Reads {
  /** Returns a new copy of the resource's value, or empty if the resource does not exist. */
  default <T> Optional<T> find(ResourceType<T> type, String id) {
    return findVersioned(type, id).map(Versioned::value);
  }

  /**
   * Returns the resource's value and version, or empty if it does not exist. A transaction's own
   * writes do not affect the version: you get the version from before the transaction, or 0 if the
   * transaction created the resource.
   */
  <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id);

  /** Returns the existing resources by id, in the order of {@code ids} and from one snapshot. */
  <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids);

  /**
   * Returns the query's results as a lazily fetched stream, which needs no closing.
   *
   * <p>All results come from one snapshot, with one exception outside a transaction. There, a query
   * that has no {@link Condition}, order or skip, and at most one referenced id, fetches each page
   * from the store's newest version. The manual calls such a query a simple listing.
   */
  <T> Stream<T> query(Query<T> query);

  /**
   * Returns the same results as {@link #query}, each with its version. Your own implementation of
   * this interface must override the default, which throws.
   */
  default <T> Stream<Versioned<T>> queryVersioned(Query<T> query) {
    throw NotForwarded.of(this, "queryVersioned");
  }

  /** Returns the number of results that {@link #query} would return, without fetching them. */
  default long count(Query<?> query) {
    return query(query).count();
  }

  /**
   * Returns one page of results from one snapshot. The query's limit is the page size. Your own
   * implementation of this interface must override the default, which throws.
   *
   * @throws IllegalArgumentException unless the query has a limit of 1 or more
   */
  default <T> Page<T> page(Query<T> query) {
    throw NotForwarded.of(this, "page");
  }

  /**
   * Returns the exact count, sum, minimum, maximum and average of a field over the query's results.
   * A resource whose field is missing adds nothing, and an array adds each of its elements. The
   * store does the work, unless the query has a skip or a limit.
   *
   * @throws IllegalArgumentException if the type's class cannot have the field, or if the sum has
   *     more than 1,000 digits
   */
  default Totals totals(Query<?> query, Field<? extends Number> field) {
    return totalsByFetching(query).totals(field);
  }

  /**
   * Counts the query's results for each value of a field, and returns the counts in the field's
   * ascending order. A resource counts once under each distinct value that it has, and not at all
   * if the field is missing. If the field ignores case, the keys are case-folded. Times are in UTC.
   *
   * @throws IllegalArgumentException if the type's class cannot have the field, or if there are
   *     more than 10,000 groups
   * @throws ValueMappingException if {@code K} cannot hold one of the values exactly
   */
  default <K> Map<K, Long> countBy(Query<?> query, Field<K> group) {
    return totalsByFetching(query).countBy(group);
  }

  /**
   * Returns the {@link #totals} of each group that {@link #countBy} would give, and throws as those
   * two methods do. A resource adds <em>all</em> of its numbers to each of its groups, even if both
   * fields lie in the same array.
   */
  default <K> Map<K, Totals> totalsBy(
      Query<?> query, Field<K> group, Field<? extends Number> field) {
    return totalsByFetching(query).totalsBy(group, field);
  }

  private QueryTotals totalsByFetching(Query<?> query) {
    return query.totals(aggregation -> Aggregator.groupsOf(aggregation, query(query.asStored())));
  }
}
