package dev.stagebatch;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The ways to read: from a {@link MyClient}, in a {@link Transaction}, or {@linkplain History#at at
 * an earlier version}. Any call that reaches the store may throw {@link StoreException}.
 */
public interface Reads {
  /** Returns a fresh copy of the resource, if it exists. */
  default <T> Optional<T> find(ResourceType<T> type, String id) {
    return findVersioned(type, id).map(Versioned::value);
  }

  /**
   * Returns the resource with its version. After a block's own write, that is the version from
   * before the block, or 0 if the resource was absent.
   */
  <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id);

  /** Returns those of the resources that exist, from one snapshot, in the order of {@code ids}. */
  <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids);

  /**
   * Returns the matches, fetching them as the stream is read. There is nothing to close. The stream
   * comes from one version, except that outside a block a query with no {@link Condition}, order,
   * skip or second target reads each of its pages from the newest.
   */
  <T> Stream<T> query(Query<T> query);

  /** Like {@link #query}, with the versions that {@link #findVersioned} would give. */
  default <T> Stream<Versioned<T>> queryVersioned(Query<T> query) {
    throw notForwarded("queryVersioned");
  }

  /** Returns how many results {@link #query} would give, without fetching them. */
  default long count(Query<?> query) {
    return query(query).count();
  }

  /**
   * Returns the query's results, from one version, and a cursor if more follow them.
   *
   * @throws IllegalArgumentException unless the query has a limit of 1 or more
   */
  default <T> Page<T> page(Query<T> query) {
    throw notForwarded("page");
  }

  private UnsupportedOperationException notForwarded(String method) {
    return new UnsupportedOperationException(
        "%s has no %s(). Override it, and forward it to what this one wraps."
            .formatted(getClass().getName(), method));
  }
}
