package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/**
 * Work that returns a value. It may run several times, so it should change nothing outside its
 * transaction.
 *
 * @param <R> what it returns
 * @param <X> the checked exception that it may throw
 */
@FunctionalInterface
public interface TransactionBlock<R extends @Nullable Object, X extends Exception> {
  /** Runs one attempt. */
  R run(Transaction tx) throws X;
}
