package dev.stagebatch;

import java.time.Duration;

/**
 * A named consumer that processes a store's commits in order. The store saves the follower's
 * position, so any number of threads and processes can share a name. A follower needs write access.
 */
public interface Follower {
  /**
   * Moves this follower forwards or backwards, so that it continues after the given version.
   *
   * @throws HistoryExpiredException if a commit after the version has expired
   * @throws IllegalArgumentException if the store has not reached the version
   */
  void startAfter(long version);

  /**
   * Passes the commits after this follower's position to the handler, in order. The follower skips
   * the commits that its own handler's writes made. A new follower starts at its first poll, and
   * sees no earlier commits.
   *
   * <p>The store commits the handler's writes together with the new position, so each commit takes
   * effect in the store exactly once. The handler is called again for a commit only after a failure
   * or a conflict. If the handler fails on one commit, its writes for the earlier commits are still
   * saved.
   *
   * @param wait how long to wait if there is no commit to handle
   * @return the number of commits that this call handled
   * @throws X if the handler throws it
   * @throws BatchRejectedException if the handler's writes violate one of the store's rules
   * @throws HistoryExpiredException if a commit expired before this follower handled it
   */
  <X extends Exception> int poll(Duration wait, CommitHandler<X> handler) throws X;
}
