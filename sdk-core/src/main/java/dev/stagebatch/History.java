package dev.stagebatch;

import java.util.stream.Stream;

/**
 * What a store's batches have changed, for as long as its server keeps that: 24 hours by default.
 * It is thread-safe, and no call is part of a transaction. Streams fetch pages as they are read,
 * and need no closing. Any call that reaches the store may throw {@link StoreException}.
 */
public interface History {
  /** Returns the store's version now: that of its last commit, or 0. */
  long version();

  /**
   * Returns the store as it stood after that version, without calling it. There is nothing to
   * close. A read throws {@link HistoryExpiredException} once a later commit is no longer kept, and
   * {@link IllegalArgumentException} if the store has not reached the version.
   */
  Reads at(long version);

  /**
   * Returns the commits after that version, oldest first, up to the store's version at this call.
   *
   * @throws HistoryExpiredException if one of them is no longer kept; the stream may throw it too
   * @throws IllegalArgumentException if the store has not reached the version
   */
  Stream<Commit> after(long version);

  /** Returns the changes of one resource, newest first, as far back as they are kept. */
  <T> Stream<Change<T>> of(ResourceType<T> type, String id);

  /**
   * Returns a request, with no id, that gives back the values and references from before a batch.
   * This sends nothing. The request is rejected if one of its resources has changed since the
   * batch. Of a resource that the batch deleted, it misses only a creation and a further deletion
   * that both come after this call.
   *
   * @throws BatchStateException if the batch is not {@link BatchState#COMPLETED}
   * @throws HistoryExpiredException if its commit is no longer kept
   */
  BatchRequest undo(String batchId);

  /**
   * Returns a handle on a follower, without calling the store.
   *
   * @param name 1 to 128 letters, digits, {@code _}, {@code -}, {@code .} or {@code :}, starting
   *     with a letter or digit
   */
  Follower follower(String name);
}
