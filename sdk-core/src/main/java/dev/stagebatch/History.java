package dev.stagebatch;

import java.time.Instant;
import java.util.OptionalLong;
import java.util.function.LongFunction;
import java.util.stream.Stream;

/**
 * Gives access to a store's earlier states and to the changes that its batches made.
 *
 * <pre>{@code
 * History history = client.history();
 * long version = history.version();
 * client.delete(ORDER, "o-1");
 * Optional<Order> beforeDelete = history.at(version).find(ORDER, "o-1");
 * }</pre>
 *
 * <p>The server keeps each commit for 24 hours by default. A history is thread-safe, and its calls
 * are never part of a transaction. Its streams fetch results lazily and need no closing. Any call
 * that reaches the store may throw {@link StoreException}.
 */
public interface History {
  /** Returns the store's current version, which is 0 before the first commit. */
  long version();

  /**
   * Returns a read-only view of the store at the given version. This method does not call the
   * store, and the view needs no closing. A read throws {@link HistoryExpiredException} if a commit
   * after that version has expired, or {@link IllegalArgumentException} if the version is in the
   * future.
   */
  Reads at(long version);

  /**
   * Returns the commits after the given version, oldest first, up to the time of this call.
   *
   * @throws HistoryExpiredException if one of the commits has expired; the stream may also throw it
   * @throws IllegalArgumentException if the store has not reached the version
   */
  Stream<Commit> after(long version);

  /**
   * Returns the last version that was committed at or before the given time, by the committing
   * server's clock. That is 0 if the store had no commit yet. A {@linkplain Commit#time commit's
   * time} is cut to the millisecond, so a commit later in the same millisecond counts too. For an
   * exact mark, call {@link #version}.
   *
   * @throws HistoryExpiredException if the history does not reach back to that time
   */
  default long versionAt(Instant time) {
    LongFunction<OptionalLong> lastAfter =
        start ->
            after(start)
                .filter(commit -> !commit.time().isAfter(time))
                .mapToLong(Commit::version)
                .max();
    try {
      return lastAfter.apply(0).orElse(0);
    } catch (HistoryExpiredException expired) {
      return lastAfter.apply(expired.oldestVersion()).orElseThrow(() -> expired);
    }
  }

  /** Returns the changes to one resource that have not yet expired, newest first. */
  <T> Stream<Change<T>> of(ResourceType<T> type, String id);

  /**
   * Returns a request that restores the values and references from before the given batch. The
   * request has no id, and nothing changes until you apply it.
   *
   * <p>The store rejects the request if one of its resources has changed since the batch. One case
   * goes undetected: the batch deleted a resource, and someone creates and deletes that resource
   * again after this call.
   *
   * @throws BatchStateException if the batch is not {@link BatchState#COMPLETED}
   * @throws HistoryExpiredException if the batch's commit has expired
   */
  BatchRequest undo(String batchId);

  /**
   * Returns a request that gives every resource the value and references that it had at the given
   * version. The request has no id, and nothing changes until you apply it.
   *
   * <p>A resource that only {@linkplain Follower followers} have changed since stays as it is,
   * because they will see the revert like any other commit. Sequences stay too. The store rejects
   * the request if one of its resources has changed since this call. As with {@link #undo}, it does
   * not notice an absent resource that is created and deleted again.
   *
   * @throws HistoryExpiredException if a commit after that version has expired
   * @throws IllegalArgumentException if the store has not reached the version
   */
  default BatchRequest revertTo(long version) {
    throw NotForwarded.of(this, "revertTo");
  }

  /**
   * Returns the follower with the given name, without calling the store.
   *
   * @param name 1 to 128 ASCII letters, digits, {@code _}, {@code -}, {@code .} or {@code :},
   *     starting with a letter or digit
   */
  Follower follower(String name);
}
