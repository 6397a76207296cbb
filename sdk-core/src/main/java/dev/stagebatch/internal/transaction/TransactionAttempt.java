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
 * One run of a transaction: its reads, its buffered writes and its after-commit actions. This class
 * is not thread-safe by itself. Each {@link BlockTransaction} calls it only while holding this
 * attempt's {@link #locked lock}, so that a block may use parallel streams.
 */
public final class TransactionAttempt {
  private static final Logger LOG = LoggerFactory.getLogger(TransactionAttempt.class);

  private final Function<Batch, Status> sender;
  private final ConsistentReads reads;
  private final WriteBuffer writes = new WriteBuffer();
  private final ReadYourWritesView view;
  private final List<Consumer<AttemptOutcome>> actions = new ArrayList<>();
  private final List<Consumer<AttemptOutcome>> rolledBackActions = new ArrayList<>();

  /** Not a monitor, which would pin a virtual thread during network reads before JDK 24. */
  private final Lock lock = new ReentrantLock();

  private @Nullable JoinedMethodSavepoint implicitSavepoint;

  /** Set if writes could not be rolled back because other threads' writes were mixed in. */
  private boolean rollbackFailed;

  /** A point to roll back to. Reads are never rolled back: the block may have acted on them. */
  public record Savepoint(int operations, int actions) {
    int size() {
      return operations + actions;
    }
  }

  /** Starts an attempt. {@code sender} commits a batch under a fresh id, and awaits its outcome. */
  public TransactionAttempt(
      Store store, RequestSizeLimit requestSize, Function<Batch, Status> sender) {
    this.sender = sender;
    this.reads = new ConsistentReads(store, requestSize);
    this.view = new ReadYourWritesView(reads, writes);
  }

  /** Opens an outermost transaction on this attempt. */
  public BlockTransaction open() {
    return new BlockTransaction(this, null, false);
  }

  public Savepoint savepoint() {
    return locked(() -> new Savepoint(writes.operations().size(), actions.size()));
  }

  public void rollBackTo(Savepoint savepoint) {
    runLocked(
        () -> {
          if (implicitSavepoint != null) {
            if (implicitSavepoint.isOnOwnerThread()
                && implicitSavepoint.othersHaveWrittenSince(savepoint)) {
              rollbackFailed |= implicitSavepoint.hasWrittenSince(savepoint);
              return;
            }
            implicitSavepoint.noteRollback(savepoint);
          }
          writes.truncate(savepoint.operations);
          List<Consumer<AttemptOutcome>> later = actions.subList(savepoint.actions, actions.size());
          rolledBackActions.addAll(later);
          later.clear();
        });
  }

  /**
   * Sends the writes under a fresh batch id, with a guard for every read. A read-only attempt sends
   * nothing, because its reads are already consistent at one version.
   *
   * @return the conflicts that prevented the commit, or an empty list if it succeeded
   * @throws StoreException as {@code executeBatchRequest} does
   */
  public List<ConflictKey> commit() {
    return locked(() -> commit(sender, hasPendingWrites()));
  }

  /**
   * Tests the writes and guards with a dry run, and throws what {@link #commit()} would. A conflict
   * throws too, and aborts this attempt.
   */
  public void dryRun(Function<Batch, Status> dryRunner) {
    runLocked(() -> reads.abandonIfAny(commit(dryRunner, hasPendingWrites())));
  }

  /** Commits through another sender. If {@code writing} is true, even an empty batch is sent. */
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
    if (rollbackFailed) {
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
      return conflicted.conflictKeys();
    }
    long version = status.applied().version();
    if (move != null) {
      writes.markCommitted(end.operations);
      actions
          .subList(0, end.actions)
          .replaceAll(action -> any -> action.accept(AttemptOutcome.COMMITTED));
      if (writing && readsMore) {
        reads.renewAt(version, view.ownWritesRead(), move.conflictKey());
      }
    }
    return List.of();
  }

  /** Runs each registered action once. Actions that were rolled back receive ROLLED_BACK. */
  public void end(AttemptOutcome outcome) {
    runActions(rolledBackActions, AttemptOutcome.ROLLED_BACK);
    runActions(actions, outcome);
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

  /** Returns whether a read could not be made consistent, so that this attempt can never commit. */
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

  void setImplicitSavepoint(@Nullable JoinedMethodSavepoint implicitSavepoint) {
    this.implicitSavepoint = implicitSavepoint;
  }

  void noteChange(boolean isThroughSavepoint) {
    if (implicitSavepoint != null) {
      implicitSavepoint.noteChange(isThroughSavepoint, savepoint());
    }
  }

  /** Adopts a discarded attempt's actions, which receive ROLLED_BACK when this attempt ends. */
  void inheritActions(TransactionAttempt earlier) {
    rolledBackActions.addAll(earlier.rolledBackActions);
    rolledBackActions.addAll(earlier.actions);
  }

  /** Aborts this attempt by throwing if there are any conflicts, so that the block is retried. */
  public void abandonIfAny(List<ConflictKey> changed) {
    runLocked(() -> reads.abandonIfAny(changed));
  }

  void prefetch(Collection<ResourceKey> keys) {
    reads.prefetch(keys);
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

  ReadResponse page(QueryRequest request, boolean isLaterPage) {
    return reads.page(request, isLaterPage);
  }

  private boolean hasPendingWrites() {
    return !writes.pending(writes.operations().size()).isEmpty();
  }

  private static void runActions(List<Consumer<AttemptOutcome>> waiting, AttemptOutcome outcome) {
    for (Consumer<AttemptOutcome> action : waiting) {
      try {
        action.accept(outcome);
      } catch (Throwable e) { // if rethrown, it would look like a failed transaction
        LOG.error(
            "An action failed after the transaction had ended. Its outcome stays {}.", outcome, e);
      }
    }
    waiting.clear();
  }
}
