package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Reads;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionBlock;
import dev.stagebatch.internal.client.ForwardingReads;
import dev.stagebatch.internal.query.PagedStreams;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Enforces Spring's timeout and read-only flag on a transaction and on its nested blocks. */
final class TimeoutAndReadOnlyEnforcer extends ForwardingReads implements Transaction {
  private final SpringManagedAttempt attempt;
  private final Transaction delegate;

  TimeoutAndReadOnlyEnforcer(SpringManagedAttempt attempt, Transaction delegate) {
    this.attempt = attempt;
    this.delegate = delegate;
  }

  @Override
  protected <R> R forward(Function<Reads, R> call) {
    return attempt.call(() -> call.apply(delegate));
  }

  @Override
  public void apply(BatchRequest request) {
    attempt.checkInTime();
    attempt.checkWritable(request);
    delegate.apply(request);
  }

  @Override
  public <R extends @Nullable Object, X extends Exception> R executeInTransaction(
      TransactionBlock<R, X> block) throws X {
    requireNonNull(block, "block");
    return delegate.executeInTransaction(
        nested -> block.run(new TimeoutAndReadOnlyEnforcer(attempt, nested)));
  }

  @Override
  public BatchRequest pending() {
    return delegate.pending();
  }

  @Override
  public void afterCommit(Runnable action) {
    delegate.afterCommit(action);
  }

  /** Reads each element via {@link SpringManagedAttempt#call}, as any may need a new request. */
  @Override
  protected <T> Stream<T> forwardStream(Function<Reads, Stream<T>> call) {
    Iterator<T> matches = forward(call).iterator();
    return PagedStreams.stream(
        () ->
            attempt.call(
                () -> matches.hasNext() ? Optional.of(List.of(matches.next())) : Optional.empty()));
  }
}
