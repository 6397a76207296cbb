package dev.stagebatch;

/**
 * A {@link TransactionBlock} that returns no value.
 *
 * @param <X> the checked exception that the block may throw
 */
@FunctionalInterface
public interface TransactionAction<X extends Exception> {
  /** Runs one attempt of the transaction. The client calls this method again after a conflict. */
  void run(Transaction tx) throws X;
}
