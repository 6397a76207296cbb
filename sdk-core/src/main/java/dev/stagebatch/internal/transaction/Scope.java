package dev.stagebatch.internal.transaction;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionAction;
import dev.stagebatch.TransactionBlock;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.access.ApiAccess;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.internal.query.QueryParts;
import dev.stagebatch.internal.resource.Found;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Transaction} that one block, outermost or nested, is given. It dies with that block.
 */
public final class Scope implements Transaction, AutoCloseable {
  private final Attempt attempt;
  private volatile boolean closed;

  /** The thread that is inside a block nested in this one. Guarded by the attempt's monitor. */
  private @Nullable Thread nesting;

  Scope(Attempt attempt) {
    this.attempt = attempt;
  }

  @Override
  public <T> Optional<T> find(ResourceType<T> type, String id) {
    return live().findAll(List.of(type.key(id))).stream()
        .findFirst()
        .map(found -> ApiAccess.get().decode(type, found));
  }

  @Override
  public <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id) {
    return live().findVersioned(type.key(id)).map(found -> ApiAccess.get().versioned(type, found));
  }

  @Override
  public <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids) {
    Map<String, T> values = new LinkedHashMap<>();
    for (Found found : live().findAll(ids.stream().map(type::key).toList())) {
      values.put(found.key().id(), ApiAccess.get().decode(type, found));
    }
    return Collections.unmodifiableMap(values);
  }

  @Override
  public <T> Stream<T> query(Query<T> query) {
    return run(query).values();
  }

  @Override
  public <T> Stream<Versioned<T>> queryVersioned(Query<T> query) {
    return run(query).versioned(found -> live().withStoredVersions(found));
  }

  @Override
  public long count(Query<?> query) {
    return run(query).count(true);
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
    synchronized (attempt) {
      writable().apply(ApiAccess.get().operations(request));
    }
  }

  @Override
  public <R extends @Nullable Object, X extends Exception> R executeInTransaction(
      TransactionBlock<R, X> block) throws X {
    requireNonNull(block, "block");
    Attempt.Savepoint savepoint;
    Thread before;
    synchronized (attempt) {
      savepoint = writable().savepoint();
      before = nesting;
      nesting = Thread.currentThread();
    }
    try (Scope nested = attempt.open()) {
      return block.run(nested);
    } catch (Throwable failure) {
      attempt.rollBackTo(savepoint);
      throw failure;
    } finally {
      synchronized (attempt) {
        nesting = before;
      }
    }
  }

  @Override
  public BatchRequest pending() {
    return live().pending();
  }

  @Override
  public void afterCommit(Runnable action) {
    synchronized (attempt) {
      writable().afterCommit(requireNonNull(action, "action"));
    }
  }

  /**
   * Runs a nested block, and rolls it back unless its operations pass the test. It is also dropped,
   * with its exception, if it asks for the version of an earlier write, which has none yet.
   */
  public <X extends Exception> boolean keepIf(TransactionAction<X> action, Predicate<List<Op>> test)
      throws X {
    Attempt.Savepoint before = live().savepoint();
    attempt.watchVersions();
    try {
      runInTransaction(action);
    } catch (Throwable e) {
      if (!attempt.gaveVersionOfWriteBefore(before)) {
        throw e;
      }
    }
    boolean kept =
        !attempt.gaveVersionOfWriteBefore(before) && test.test(attempt.operationsSince(before));
    if (!kept) {
      attempt.rollBackTo(before);
    }
    return kept;
  }

  /** Moves a follower with the attempt's commit, whatever savepoints are rolled back. */
  public void move(Guard.OnFollower follower) {
    live().move(follower);
  }

  @Override
  public void close() {
    closed = true;
  }

  private <T> QueryRun<T> run(Query<T> query) {
    QueryParts<T> parts = ApiAccess.get().parts(query);
    return new QueryRun<>(
        parts,
        live().changesWithin(parts.range()),
        (scan, before) -> live().page(scan, before != null));
  }

  /** Rolling back to a savepoint would also drop what another thread had added meanwhile. */
  private Attempt writable() {
    if (nesting != null && !nesting.equals(Thread.currentThread())) {
      throw new IllegalStateException(
          "Another thread is inside a nested block of this transaction. Run nested blocks one after another.");
    }
    return live();
  }

  private Attempt live() {
    if (closed) {
      throw new IllegalStateException(
          "This transaction ended with its block. Use it, and read its streams, inside the block.");
    }
    return attempt;
  }
}
