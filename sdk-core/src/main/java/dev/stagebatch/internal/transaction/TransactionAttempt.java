package dev.stagebatch.internal.transaction;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.query.ReadResponse;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One run of a transaction: what it has read, written and left for after the commit. It is not
 * thread-safe: its scopes call it under its {@link #locked lock}, so that a block may use parallel
 * streams.
 */
public final class TransactionAttempt {
  private static final Logger LOG = LoggerFactory.getLogger(TransactionAttempt.class);

  private final Function<Batch, Status> sender;
  private final ConsistentReads reads;
  private final WriteBuffer writes = new WriteBuffer();
  private final ReadYourWritesView view;
  private final List<Consumer<AttemptOutcome>> actions = new ArrayList<>();
  private final List<Consumer<AttemptOutcome>> rolledBackActions = new ArrayList<>();

  /** It is held during reads, where a monitor would pin a virtual thread before JDK 24. */
  private final Lock lock = new ReentrantLock();

  private @Nullable ImplicitSavepoint visit;
  private boolean isTangled;

  /** A point to roll back to. Reads are never rolled back: the block may have acted on them. */
  public record Savepoint(int operations, int actions) {
    int size() {
      return operations + actions;
    }
  }

  /** The sender commits a batch under a fresh id, and returns its finished status. */
  public TransactionAttempt(
      Store store, RequestSizeLimit requestSize, Function<Batch, Status> sender) {
    this.sender = sender;
    this.reads = new ConsistentReads(store, requestSize);
    this.view = new ReadYourWritesView(reads, writes);
  }

  /** Returns a view of this attempt that works until it is closed. */
  public BlockTransaction open() {
    return new BlockTransaction(this, null, false);
  }

  public Savepoint savepoint() {
    return locked(() -> new Savepoint(writes.operations().size(), actions.size()));
  }

  public void rollBackTo(Savepoint savepoint) {
    runLocked(
        () -> {
          if (visit != null) {
            if (visit.isThisThreads() && visit.othersHaveWrittenSince(savepoint)) {
              isTangled |= visit.hasWrittenSince(savepoint);
              return;
            }
            visit.noteRollback(savepoint);
          }
          writes.truncate(savepoint.operations);
          List<Consumer<AttemptOutcome>> later = actions.subList(savepoint.actions, actions.size());
          rolledBackActions.addAll(later);
          later.clear();
        });
  }

  /**
   * Sends the writes with everything read as guards, under a fresh id. Reads alone need no request,
   * and no guard: they hold at their version.
   *
   * @return what has changed since it was read; if that is nothing, the attempt is committed
   * @throws StoreException as {@code executeBatchRequest} does
   */
  public List<ConflictKey> commit() {
    return locked(() -> commit(sender, !writes.pending(writes.operations().size()).isEmpty()));
  }

  /** The same through another sender. If it is {@code writing}, it sends even an empty batch. */
  List<ConflictKey> commit(Function<Batch, Status> through, boolean writing) {
    return commit(through, writing, savepoint(), null, false);
  }

  /** See {@link BlockTransaction#commitUpTo}. */
  List<ConflictKey> commitUpTo(Savepoint end, ReadGuard.OnFollower move, boolean readsMore) {
    return commit(sender, !writes.pending(end.operations).isEmpty(), end, move, readsMore);
  }

  private List<ConflictKey> commit(
      Function<Batch, Status> through,
      boolean writing,
      Savepoint end,
      ReadGuard.@Nullable OnFollower move,
      boolean readsMore) {
    if (isTangled) {
      throw new IllegalStateException(
          "The transaction was not applied: a transactional method failed, and its writes could not be taken back, since other threads wrote among them. Call such methods while no other thread uses the block.");
    } else if (isDoomed() || (writing && !reads.contended().isEmpty())) {
      return reads.contended();
    }
    List<ReadGuard> guards = new ArrayList<>(writing ? reads.guards() : List.of());
    if (move != null) {
      guards.add(move);
    } else if (!writing) {
      return List.of();
    }
    Status status = through.apply(new Batch(List.copyOf(writes.pending(end.operations)), guards));
    if (status.outcome() instanceof Outcome.Conflicted conflicted) {
      return conflicted.contended();
    }
    long version = status.applied().version();
    if (move != null) {
      writes.markCommitted(end.operations);
      actions
          .subList(0, end.actions)
          .replaceAll(action -> any -> action.accept(AttemptOutcome.COMMITTED));
      if (writing && readsMore) {
        reads.renewAt(version, view.ownWritesRead(), move.contended());
      }
    }
    return List.of();
  }

  /** Tells the actions that were left for the end how it came. Each is told once. */
  public void end(AttemptOutcome ending) {
    tell(rolledBackActions, AttemptOutcome.ROLLED_BACK);
    tell(actions, ending);
  }

  <R extends @Nullable Object> R locked(Supplier<R> step) {
    lock.lock();
    try {
      return step.get();
    } finally {
      lock.unlock();
    }
  }

  void runLocked(Runnable step) {
    locked(
        () -> {
          step.run();
          return true;
        });
  }

  /** Tells whether a read could not be made consistent, so that this attempt can never commit. */
  boolean isDoomed() {
    return reads.isDoomed();
  }

  /** Asks the store whether anything that this attempt has read has changed. */
  boolean isOutdated() {
    return reads.isOutdated();
  }

  List<ConflictKey> contended() {
    return reads.contended();
  }

  public List<Op> operationsSince(Savepoint savepoint) {
    return writes.operations().subList(savepoint.operations, writes.operations().size());
  }

  void setVisit(@Nullable ImplicitSavepoint visit) {
    this.visit = visit;
  }

  void noteChange(boolean isThroughAVisit) {
    if (visit != null) {
      visit.noteChange(isThroughAVisit, savepoint());
    }
  }

  /** Takes over the actions of an attempt that was thrown away, to tell them at its own end. */
  void succeed(TransactionAttempt earlier) {
    rolledBackActions.addAll(earlier.rolledBackActions);
    rolledBackActions.addAll(earlier.actions);
  }

  /** Throws, and has the block run again, unless nothing has changed. */
  public void abandonIfAny(List<ConflictKey> changed) {
    runLocked(() -> reads.abandonIfAny(changed));
  }

  void expect(Collection<ResourceKey> keys) {
    reads.expect(keys);
  }

  List<ResourceKey> keysAsked() {
    return List.copyOf(reads.keysAsked());
  }

  BatchRequest pending() {
    return ApiInternals.get().request(null, writes.pending(writes.operations().size()));
  }

  void afterEnd(Consumer<AttemptOutcome> action) {
    actions.add(action);
  }

  void apply(List<Op> operations) {
    operations.forEach(writes::add);
  }

  ReadYourWritesView view() {
    return view;
  }

  ReadResponse page(QueryRequest scan, boolean readsMore) {
    return reads.page(scan, readsMore);
  }

  private static void tell(List<Consumer<AttemptOutcome>> waiting, AttemptOutcome ending) {
    for (Consumer<AttemptOutcome> action : waiting) {
      try {
        action.accept(ending);
      } catch (Throwable e) { // whatever came out would be taken for a failed transaction
        LOG.error("An after-commit action failed. The transaction is committed all the same.", e);
      }
    }
    waiting.clear();
  }
}
