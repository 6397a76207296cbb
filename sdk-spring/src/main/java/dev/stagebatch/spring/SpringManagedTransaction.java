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

/**
 * Holds every call on a scope, and on the blocks nested in it, to its Spring transaction's rules.
 */
final class SpringManagedTransaction extends ForwardingReads implements Transaction {
  private final SpringManagedAttempt attempt;
  private final Transaction scope;

  SpringManagedTransaction(SpringManagedAttempt attempt, Transaction scope) {
    this.attempt = attempt;
    this.scope = scope;
  }

  @Override
  protected <R> R forward(Function<Reads, R> call) {
    return attempt.call(() -> call.apply(scope));
  }

  @Override
  public void apply(BatchRequest request) {
    attempt.checkInTime();
    attempt.checkWritable(request);
    scope.apply(request);
  }

  @Override
  public <R extends @Nullable Object, X extends Exception> R executeInTransaction(
      TransactionBlock<R, X> block) throws X {
    requireNonNull(block, "block");
    return scope.executeInTransaction(
        nested -> block.run(new SpringManagedTransaction(attempt, nested)));
  }

  @Override
  public BatchRequest pending() {
    return scope.pending();
  }

  @Override
  public void afterCommit(Runnable action) {
    scope.afterCommit(action);
  }

  /** Pages are fetched as the stream is read, so each step may conflict or time out. */
  @Override
  protected <T> Stream<T> forwardStream(Function<Reads, Stream<T>> call) {
    Iterator<T> matches = forward(call).iterator();
    return PagedStreams.stream(
        () ->
            attempt.call(
                () -> matches.hasNext() ? Optional.of(List.of(matches.next())) : Optional.empty()));
  }
}
