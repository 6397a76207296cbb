package dev.stagebatch;

import java.time.Duration;

/**
 * A named position in a store's commits, which the store keeps. Any number of threads and processes
 * may use one name. It needs write access.
 */
public interface Follower {
  /**
   * Sets the position, also backwards.
   *
   * @throws HistoryExpiredException if a commit after that version is no longer kept
   * @throws IllegalArgumentException if the store has not reached the version
   */
  void startAfter(long version);

  /**
   * Hands the commits after the position to the handler, in order, except those that this follower
   * made. The handler's writes land together with the new position, so each commit takes effect in
   * the store exactly once. The handler itself runs once for each commit, and again only after a
   * failure or a conflict with another writer. A new follower starts at the store's version at its
   * first poll.
   *
   * @param wait for how long to wait if there is no commit to handle
   * @return how many commits this call has handled
   * @throws X the handler's own exception; the commits before that one have landed
   * @throws BatchRejectedException if the handler's writes break a rule; likewise
   * @throws HistoryExpiredException if a commit that it has not handled is no longer kept
   */
  <X extends Exception> int poll(Duration wait, CommitHandler<X> handler) throws X;
}
