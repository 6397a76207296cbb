package dev.stagebatch;

/**
 * A {@link TransactionBlock} that returns nothing.
 *
 * @param <X> the checked exception that it may throw
 */
@FunctionalInterface
public interface TransactionAction<X extends Exception> {
  /** Runs one attempt. */
  void run(Transaction tx) throws X;
}
