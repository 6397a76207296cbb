package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionBlock;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.query.PagedStreams;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Holds every call on a scope, and on the blocks nested in it, to its Spring transaction's rules.
 */
final class SpringManagedTransaction implements Transaction {
  private final SpringManagedAttempt attempt;
  private final Transaction scope;

  SpringManagedTransaction(SpringManagedAttempt attempt, Transaction scope) {
    this.attempt = attempt;
    this.scope = scope;
  }

  @Override
  public <T> Optional<T> find(ResourceType<T> type, String id) {
    return attempt.call(() -> scope.find(type, id));
  }

  @Override
  public <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id) {
    return attempt.call(() -> scope.findVersioned(type, id));
  }

  @Override
  public <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids) {
    return attempt.call(() -> scope.findAll(type, ids));
  }

  @Override
  public <T> Stream<T> query(Query<T> query) {
    return watched(() -> scope.query(query));
  }

  @Override
  public <T> Stream<Versioned<T>> queryVersioned(Query<T> query) {
    return watched(() -> scope.queryVersioned(query));
  }

  @Override
  public long count(Query<?> query) {
    return attempt.call(() -> scope.count(query));
  }

  @Override
  public <T> Page<T> page(Query<T> query) {
    return attempt.call(() -> scope.page(query));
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
  private <T> Stream<T> watched(Supplier<Stream<T>> query) {
    Iterator<T> matches = attempt.call(query).iterator();
    return PagedStreams.stream(
        () ->
            attempt.call(
                () -> matches.hasNext() ? Optional.of(List.of(matches.next())) : Optional.empty()));
  }
}
