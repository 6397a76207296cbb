package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/**
 * Code that runs in a {@link Transaction} and returns a value. The client may run a block several
 * times, so the block must have no side effects outside its transaction.
 *
 * @param <R> the type of the block's result
 * @param <X> the checked exception that the block may throw
 */
@FunctionalInterface
public interface TransactionBlock<R extends @Nullable Object, X extends Exception> {
  /** Runs one attempt of the transaction. The client calls this method again after a conflict. */
  R run(Transaction tx) throws X;
}
