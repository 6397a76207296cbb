package dev.stagebatch;

/**
 * What a {@link Follower} does with each commit. Like any block, it may run more than once.
 *
 * @param <X> the checked exception that it may throw
 */
@FunctionalInterface
public interface CommitHandler<X extends Exception> {
  /** Handles one commit. The transaction sees the store as it is now, not as of that commit. */
  void handle(Commit commit, Transaction tx) throws X;
}
