package dev.stagebatch;

/**
 * Processes the commits that a {@link Follower} delivers. The handler runs as a transaction block,
 * so it may be called again for the same commit after a conflict or a failure.
 *
 * @param <X> the checked exception that the handler may throw
 */
@FunctionalInterface
public interface CommitHandler<X extends Exception> {
  /** Handles one commit. {@code tx} reads the current data, not the data as of that commit. */
  void handle(Commit commit, Transaction tx) throws X;
}
