package dev.stagebatch.internal.transaction;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionBlock;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Transaction} that one block, outermost or nested, is given. It dies with that block.
 */
public final class BlockTransaction implements Transaction, AutoCloseable {
  private final TransactionAttempt attempt;
  private final TransactionAttempt.Savepoint start;
  private final Thread owner = Thread.currentThread();

  /** The scopes nested in this one that are open, the newest first. Under the attempt's lock. */
  private final Deque<BlockTransaction> nested = new ArrayDeque<>(1);

  private final @Nullable BlockTransaction outer;
  private final boolean isInAVisit;
  private Consumer<Stream<ResourceKey>> versionListener;
  private boolean closed;

  /** Is set by the {@link BlockRunner}, and runs the step that it is given. */
  Function<Supplier<List<ConflictKey>>, List<ConflictKey>> aroundEarlyCommits = Supplier::get;

  BlockTransaction(
      TransactionAttempt attempt, @Nullable BlockTransaction outer, boolean isInAVisit) {
    this.isInAVisit = isInAVisit;
    this.attempt = attempt;
    this.outer = outer;
    this.start = attempt.savepoint();
    this.versionListener = outer == null ? keys -> {} : outer.versionListener;
  }

  @Override
  public <T> Optional<T> find(ResourceType<T> type, String id) {
    return live(() -> attempt.view().findAll(List.of(type.key(id)))).stream()
        .findFirst()
        .map(found -> ApiInternals.get().decode(type, found));
  }

  @Override
  public <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id) {
    return withVersions(Stream.of(type.key(id)), () -> attempt.view().findVersioned(type.key(id)))
        .map(found -> ApiInternals.get().versioned(type, found));
  }

  @Override
  public <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids) {
    Map<String, T> values = new LinkedHashMap<>();
    for (StoredResource found :
        live(() -> attempt.view().findAll(ids.stream().map(type::key).toList()))) {
      values.put(found.key().id(), ApiInternals.get().decode(type, found));
    }
    return Collections.unmodifiableMap(values);
  }

  @Override
  public <T> Stream<T> query(Query<T> query) {
    return run(query).values();
  }

  @Override
  public <T> Stream<Versioned<T>> queryVersioned(Query<T> query) {
    return run(query)
        .versioned(
            found ->
                withVersions(
                    found.stream().map(StoredResource::key),
                    () -> attempt.view().withStoredVersions(found)));
  }

  @Override
  public long count(Query<?> query) {
    return live(() -> run(query).count(true)); // so that no early commit comes between its requests
  }

  @Override
  public <T> Page<T> page(Query<T> query) {
    return run(query).page();
  }

  @Override
  public void apply(BatchRequest request) {
    if (request.id().isPresent()) {
      throw new IllegalArgumentException(
          "Batch "
              + request.id().get()
              + " has an id, which a transaction cannot honour: each attempt gets its own. To make a block safe to repeat, create a receipt resource under that id.");
    }
    change(() -> attempt.apply(ApiInternals.get().operations(request)));
  }

  @Override
  public <R extends @Nullable Object, X extends Exception> R executeInTransaction(
      TransactionBlock<R, X> block) throws X {
    requireNonNull(block, "block");
    try (BlockTransaction inner = nest()) {
      try {
        return block.run(inner);
      } catch (Throwable failure) {
        inner.rollBack();
        throw failure;
      }
    }
  }

  @Override
  public BatchRequest pending() {
    return live(attempt::pending);
  }

  @Override
  public void afterCommit(Runnable action) {
    requireNonNull(action, "action");
    afterEnd(
        ending -> {
          if (ending == AttemptOutcome.COMMITTED) {
            action.run();
          }
        });
  }

  /** Leaves an action for the end of the attempt, to be told what became of this scope's writes. */
  public void afterEnd(Consumer<AttemptOutcome> action) {
    change(() -> attempt.afterEnd(action));
  }

  /** Opens a {@link ImplicitSavepoint} in the innermost block that this thread is running. */
  public BlockTransaction visit() {
    return attempt.locked(
        () -> {
          if (!nested.isEmpty() && nested.element().isThisThreads()) {
            return nested.element().visit();
          }
          attempt.setVisit(new ImplicitSavepoint());
          return new BlockTransaction(attempt, this, true);
        });
  }

  /** Drops the writes made since this scope was opened. */
  public void rollBack() {
    attempt.rollBackTo(start);
  }

  public TransactionAttempt attempt() {
    return attempt;
  }

  /**
   * Commits the writes before a savepoint, with a follower's move, while the block goes on. Their
   * after-commit actions run when the block ends, however it ends.
   *
   * @return what has changed since it was read; unless that is nothing, nothing is committed
   */
  public List<ConflictKey> commitUpTo(TransactionAttempt.Savepoint end, ReadGuard.OnFollower move) {
    boolean readsMore = live(() -> !nested.isEmpty() || !end.equals(attempt.savepoint()));
    return aroundEarlyCommits.apply(() -> live(() -> attempt.commitUpTo(end, move, readsMore)));
  }

  /** Has the scopes nested from now on tell the listener whose versions they are about to give. */
  public void beforeVersionsAreRead(Consumer<Stream<ResourceKey>> listener) {
    versionListener = listener;
  }

  /** Waits for a call in progress on another thread, so that the attempt is at rest afterwards. */
  @Override
  public void close() {
    attempt.runLocked(
        () -> {
          closed = true;
          if (outer != null) {
            outer.nested.remove(this);
          }
          if (isVisit()) {
            attempt.setVisit(null);
          }
        });
  }

  private BlockTransaction nest() {
    return live(
        () -> {
          BlockTransaction inner = new BlockTransaction(attempt, this, isInAVisit);
          change(() -> nested.push(inner));
          return inner;
        });
  }

  private <T> QueryExecution<T> run(Query<T> query) {
    QueryDefinition<T> parts = ApiInternals.get().parts(query);
    return new QueryExecution<>(
        parts,
        live(() -> attempt.view().changesWithin(parts.range())),
        (scan, before) -> live(() -> attempt.page(scan, before != null)));
  }

  private <R> R withVersions(Stream<ResourceKey> keys, Supplier<R> read) {
    return live(
        () -> {
          versionListener.accept(keys);
          return read.get();
        });
  }

  /** Rolling back to a savepoint would also drop what another thread had added meanwhile. */
  private void change(Runnable step) {
    live(
        () -> {
          if (isTakenByAnother() || (isVisit() && requireNonNull(outer).isTakenByAnother())) {
            throw new IllegalStateException(
                "Another thread is inside a nested block of this transaction. Run nested blocks one after another.");
          }
          step.run();
          attempt.noteChange(isInAVisit);
          return true;
        });
  }

  private boolean isVisit() {
    return isInAVisit && outer != null && !outer.isInAVisit;
  }

  private boolean isTakenByAnother() {
    return !nested.isEmpty() && !nested.element().isThisThreads();
  }

  private boolean isThisThreads() {
    return owner.equals(Thread.currentThread());
  }

  private <R> R live(Supplier<R> step) {
    return attempt.locked(
        () -> {
          if (closed) {
            throw new IllegalStateException(
                "This transaction ended with its block. Use it, and read its streams, inside the block.");
          }
          return step.get();
        });
  }
}
