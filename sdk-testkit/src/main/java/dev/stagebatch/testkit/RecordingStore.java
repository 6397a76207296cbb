package dev.stagebatch.testkit;

import dev.stagebatch.BatchState;
import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.protocol.AdminService;
import dev.stagebatch.internal.protocol.BatchService;
import dev.stagebatch.internal.protocol.FeedService;
import dev.stagebatch.internal.protocol.ReadService;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ReadGuard;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Wraps the engine's store to record writes in an {@link ActivityJournal} and to inject conflicts.
 * Writes run one at a time, so that they are recorded in the order in which the engine receives
 * them. Other calls are forwarded.
 */
final class RecordingStore implements Store, BatchService {
  private final String name;
  private final Store store;
  private final ActivityJournal journal;
  private final InjectedConflicts conflicts;
  private final BooleanSupplier takeConflict;

  RecordingStore(
      String name,
      Store store,
      ActivityJournal journal,
      InjectedConflicts conflicts,
      BooleanSupplier takeConflict) {
    this.name = name;
    this.store = store;
    this.journal = journal;
    this.conflicts = conflicts;
    this.takeConflict = takeConflict;
  }

  @Override
  public BatchService batches() {
    return this;
  }

  @Override
  public ReadService reads() {
    return store.reads();
  }

  @Override
  public FeedService feed() {
    return new RecordingFeed();
  }

  @Override
  public AdminService admin() {
    return store.admin();
  }

  @Override
  public Status commit(String batchId, Batch batch) {
    StoreScopedName scopedId = scoped(batchId);
    Supplier<Fingerprint> content = () -> Fingerprint.EMPTY.plus(batch);
    synchronized (writeLock()) {
      if (store.batches().status(batchId, Duration.ZERO).isEmpty() && takeConflict.getAsBoolean()) {
        conflicts.inject(scopedId, content.get(), store);
      }
      for (ReadGuard guard : batch.guards()) {
        if (guard instanceof ReadGuard.OnFollower move && move.position() == null) {
          journal.recordFollower(scoped(move.name()));
        }
      }
      journal.beforeCommit(scopedId, batch);
      try {
        return conflicts
            .replay(scopedId, content)
            .orElseGet(() -> store.batches().commit(batchId, batch));
      } finally {
        journal.afterCommit(scopedId);
      }
    }
  }

  @Override
  public Status append(String batchId, String partId, Batch part) {
    synchronized (writeLock()) {
      Status status = store.batches().append(batchId, partId, part);
      if (status.state() == BatchState.NEW) {
        journal.appended(scoped(batchId), partId, part.operations());
      }
      return status;
    }
  }

  @Override
  public Status submit(String batchId, @Nullable Fingerprint expected) {
    StoreScopedName scopedId = scoped(batchId);
    synchronized (writeLock()) {
      store
          .batches()
          .status(batchId, Duration.ZERO)
          .filter(known -> known.state() == BatchState.NEW)
          .filter(known -> expected == null || expected.equals(known.fingerprint()))
          .filter(known -> takeConflict.getAsBoolean())
          .ifPresent(known -> conflicts.inject(scopedId, known.fingerprint(), store));
      return conflicts
          .replay(scopedId, () -> expected)
          .orElseGet(() -> store.batches().submit(batchId, expected));
    }
  }

  @Override
  public Status discard(String batchId) {
    synchronized (writeLock()) {
      return conflicts.statusOf(scoped(batchId)).orElseGet(() -> store.batches().discard(batchId));
    }
  }

  @Override
  public Optional<Status> status(String batchId, Duration wait) {
    return store
        .batches()
        .status(batchId, wait)
        .map(known -> conflicts.statusOf(scoped(batchId)).orElse(known));
  }

  @Override
  public Status dryRun(Batch batch) {
    return store.batches().dryRun(batch);
  }

  @Override
  public Status dryRunStaged(String batchId, String runId) {
    return store.batches().dryRunStaged(batchId, runId);
  }

  @Override
  public List<OperationResult> results(String batchId, long from) {
    return store.batches().results(batchId, from);
  }

  @Override
  public ReadGuard.OnStore identity() {
    return store.batches().identity();
  }

  @Override
  public long nextNumber(String sequence) {
    return store.batches().nextNumber(sequence);
  }

  /**
   * Returns the lock that serialises writes. The {@link ActivityJournal} cannot be the lock,
   * because a write may wait for the engine's scheduler, which calls that object's synchronized
   * methods.
   */
  private Object writeLock() {
    return conflicts;
  }

  private StoreScopedName scoped(String batchId) {
    return new StoreScopedName(name, batchId);
  }

  /** Wraps the engine's commit feed to restore followers after {@link MockStore#reset}. */
  private final class RecordingFeed implements FeedService {
    /**
     * Polls the feed, first moving a follower from before a reset to version 0. The move happens
     * here and not during the reset, so that a handler that was running at the time gets a conflict
     * and writes nothing to the emptied store.
     */
    @Override
    public CommitPage poll(String follower, Duration wait) {
      synchronized (writeLock()) {
        if (journal.recordFollower(scoped(follower))) {
          Batch move = new Batch(List.of(), List.of(new ReadGuard.OnFollower(follower, null, 0)));
          new RecordingStore(name, store, journal, conflicts, () -> false)
              .commit(BatchIds.generate(), move);
        }
      }
      return store.feed().poll(follower, wait);
    }

    @Override
    public CommitPage commits(long after) {
      return store.feed().commits(after);
    }

    @Override
    public long versionAt(Instant time) {
      return store.feed().versionAt(time);
    }

    @Override
    public ChangePage changes(ChangesRequest request) {
      return store.feed().changes(request);
    }

    @Override
    public ChangePage resourceHistory(ResourceHistoryRequest request) {
      return store.feed().resourceHistory(request);
    }
  }
}
