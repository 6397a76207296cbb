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
   * Returns the matches in id order, fetching pages as the stream is read. There is nothing to
   * close. Each page is one snapshot; in a block or at a version, all pages are.
   */
  <T> Stream<T> query(Query<T> query);
}
