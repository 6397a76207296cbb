package dev.stagebatch.internal.transaction;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Totals;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionBlock;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.QueryTotals;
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

/** The {@link Transaction} given to one block, outermost or nested, until that block ends. */
public final class BlockTransaction implements Transaction, AutoCloseable {
  private final TransactionAttempt attempt;
  private final TransactionAttempt.Savepoint start;
  private final Thread owner = Thread.currentThread();

  /** The open transactions nested in this one, newest first. Guarded by the attempt's lock. */
  private final Deque<BlockTransaction> nested = new ArrayDeque<>(1);

  private final @Nullable BlockTransaction outer;
  private final boolean inImplicitSavepoint;
  private Consumer<Stream<ResourceKey>> versionListener;
  private boolean closed;

  /** Wraps each commit made by {@link #commitUpTo}. The {@link BlockRunner} sets this hook. */
  Function<Supplier<List<ConflictKey>>, List<ConflictKey>> aroundEarlyCommits = Supplier::get;

  BlockTransaction(
      TransactionAttempt attempt, @Nullable BlockTransaction outer, boolean inImplicitSavepoint) {
    this.inImplicitSavepoint = inImplicitSavepoint;
    this.attempt = attempt;
    this.outer = outer;
    this.start = attempt.savepoint();
    this.versionListener = outer == null ? keys -> {} : outer.versionListener;
  }

  @Override
  public <T> Optional<T> find(ResourceType<T> type, String id) {
    return whileOpen(
            () ->
                ApiInternals.get().needsRefs(type)
                    ? attempt.view().findWithRefs(type.key(id))
                    : attempt.view().findAll(List.of(type.key(id))).stream().findFirst())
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
        whileOpen(() -> attempt.view().findAll(ids.stream().map(type::key).toList()))) {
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
    // A count may take several requests. Hold the attempt's lock, so no commitUpTo runs in between.
    return whileOpen(() -> run(query).count(true));
  }

  @Override
  public <T> Page<T> page(Query<T> query) {
    return run(query).page();
  }

  @Override
  public Totals totals(Query<?> query, Field<? extends Number> field) {
    return totalsOf(query).totals(field);
  }

  @Override
  public <K> Map<K, Long> countBy(Query<?> query, Field<K> group) {
    return totalsOf(query).countBy(group);
  }

  @Override
  public <K> Map<K, Totals> totalsBy(
      Query<?> query, Field<K> group, Field<? extends Number> field) {
    return totalsOf(query).totalsBy(group, field);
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

  /**
   * Holds the attempt's lock, so that other threads wait for the nested block instead of failing.
   */
  @Override
  public <V> boolean set(ResourceType<?> type, String id, Field<V> field, @Nullable V value) {
    return whileOpen(() -> Transaction.super.set(type, id, field, value));
  }

  /** Holds the attempt's lock, as {@link #set} does. */
  @Override
  public long deleteAll(Query<?> query) {
    return whileOpen(() -> Transaction.super.deleteAll(query));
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
    return whileOpen(attempt::pending);
  }

  @Override
  public void afterCommit(Runnable action) {
    requireNonNull(action, "action");
    afterEnd(
        outcome -> {
          if (outcome == AttemptOutcome.COMMITTED) {
            action.run();
          }
        });
  }

  /** Registers an action that receives the outcome of this block's writes when the attempt ends. */
  public void afterEnd(Consumer<AttemptOutcome> action) {
    change(() -> attempt.afterEnd(action));
  }

  /** Returns the transaction of the innermost block that this thread is running in this one. */
  public BlockTransaction innermost() {
    return attempt.locked(
        () ->
            !nested.isEmpty() && nested.element().isOnOwnerThread()
                ? nested.element().innermost()
                : this);
  }

  /** Opens a {@link JoinedMethodSavepoint} in the innermost block that this thread is running. */
  public BlockTransaction openImplicitSavepoint() {
    return attempt.locked(
        () -> {
          attempt.setImplicitSavepoint(new JoinedMethodSavepoint());
          return new BlockTransaction(attempt, innermost(), true);
        });
  }

  /** Discards the writes made since this transaction was opened. */
  public void rollBack() {
    attempt.rollBackTo(start);
  }

  public TransactionAttempt attempt() {
    return attempt;
  }

  /**
   * Makes an <em>early commit</em> while the block is still running: commits the writes before
   * {@code end} and moves a follower, in one batch. The after-commit actions of those writes run
   * when the block ends, even if the block fails.
   *
   * @return the conflicts that prevented the commit, or an empty list if it succeeded
   */
  public List<ConflictKey> commitUpTo(TransactionAttempt.Savepoint end, ReadGuard.OnFollower move) {
    boolean readsMore = whileOpen(() -> !nested.isEmpty() || !end.equals(attempt.savepoint()));
    return aroundEarlyCommits.apply(
        () -> whileOpen(() -> attempt.commitUpTo(end, move, readsMore)));
  }

  /** Sets a listener that gets the keys of resources before a nested block reads their versions. */
  public void beforeVersionsAreRead(Consumer<Stream<ResourceKey>> listener) {
    versionListener = listener;
  }

  /** Closes this transaction, after waiting for any call in progress on another thread. */
  @Override
  public void close() {
    attempt.runLocked(
        () -> {
          closed = true;
          if (outer != null) {
            outer.nested.remove(this);
          }
          if (isImplicitSavepoint()) {
            attempt.setImplicitSavepoint(null);
          }
        });
  }

  private BlockTransaction nest() {
    return whileOpen(
        () -> {
          BlockTransaction inner = new BlockTransaction(attempt, this, inImplicitSavepoint);
          change(() -> nested.push(inner));
          return inner;
        });
  }

  private <T> ClientQueryPager<T> run(Query<T> query) {
    QueryDefinition<T> definition = ApiInternals.get().definition(query);
    return new ClientQueryPager<>(
        definition,
        whileOpen(() -> attempt.view().changesWithin(definition.spec())),
        (request, before) -> whileOpen(() -> attempt.page(request, before != null)));
  }

  private QueryTotals totalsOf(Query<?> query) {
    return ApiInternals.get()
        .totals(query, aggregation -> whileOpen(() -> run(query).aggregate(aggregation)));
  }

  private <R> R withVersions(Stream<ResourceKey> keys, Supplier<R> read) {
    return whileOpen(
        () -> {
          versionListener.accept(keys);
          return read.get();
        });
  }

  /**
   * Runs a step that changes the attempt. Throws if another thread is inside a nested block,
   * because rolling back that block would also discard this change.
   */
  private void change(Runnable step) {
    whileOpen(
        () -> {
          if (hasOtherThreadsBlock()
              || (isImplicitSavepoint() && requireNonNull(outer).hasOtherThreadsBlock())) {
            throw new IllegalStateException(
                "Another thread is inside a nested block of this transaction. Run nested blocks one after another.");
          }
          step.run();
          attempt.noteChange(inImplicitSavepoint);
          return true;
        });
  }

  private boolean isImplicitSavepoint() {
    return inImplicitSavepoint && outer != null && !outer.inImplicitSavepoint;
  }

  private boolean hasOtherThreadsBlock() {
    return !nested.isEmpty() && !nested.element().isOnOwnerThread();
  }

  private boolean isOnOwnerThread() {
    return owner.equals(Thread.currentThread());
  }

  private <R> R whileOpen(Supplier<R> step) {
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
