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
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The engine's store, with its writes noted in the journal and open to conflicts on demand. Writes
 * take turns, so that the journal sees them in the engine's order. All other calls pass through.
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
    StoreScopedName named = named(batchId);
    Supplier<Fingerprint> content = () -> Fingerprint.EMPTY.plus(batch);
    synchronized (turn()) {
      if (store.batches().status(batchId, Duration.ZERO).isEmpty() && takeConflict.getAsBoolean()) {
        conflicts.strike(named, content.get(), store);
      }
      for (ReadGuard guard : batch.guards()) {
        if (guard instanceof ReadGuard.OnFollower move && move.position() == null) {
          journal.meetsAgain(named(move.name()));
        }
      }
      journal.beforeCommit(named, batch);
      try {
        return conflicts
            .repeat(named, content)
            .orElseGet(() -> store.batches().commit(batchId, batch));
      } finally {
        journal.afterCommit(named);
      }
    }
  }

  @Override
  public Status append(String batchId, String partId, Batch part) {
    synchronized (turn()) {
      Status status = store.batches().append(batchId, partId, part);
      if (status.state() == BatchState.NEW) {
        journal.appended(named(batchId), partId, part.operations());
      }
      return status;
    }
  }

  @Override
  public Status submit(String batchId, @Nullable Fingerprint expected) {
    StoreScopedName named = named(batchId);
    synchronized (turn()) {
      store
          .batches()
          .status(batchId, Duration.ZERO)
          .filter(known -> known.state() == BatchState.NEW)
          .filter(known -> expected == null || expected.equals(known.fingerprint()))
          .filter(known -> takeConflict.getAsBoolean())
          .ifPresent(known -> conflicts.strike(named, known.fingerprint(), store));
      return conflicts
          .repeat(named, () -> expected)
          .orElseGet(() -> store.batches().submit(batchId, expected));
    }
  }

  @Override
  public Status discard(String batchId) {
    synchronized (turn()) {
      return conflicts.of(named(batchId)).orElseGet(() -> store.batches().discard(batchId));
    }
  }

  @Override
  public Optional<Status> status(String batchId, Duration wait) {
    return store
        .batches()
        .status(batchId, wait)
        .map(known -> conflicts.of(named(batchId)).orElse(known));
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

  /** Not the journal's monitor: the scheduler needs that while a write here waits for it. */
  private Object turn() {
    return conflicts;
  }

  private StoreScopedName named(String batchId) {
    return new StoreScopedName(name, batchId);
  }

  /** The engine's feed, which places a follower again after the mock has been reset. */
  private final class RecordingFeed implements FeedService {
    /**
     * A follower from before a reset gets its new position only here. So a handler that was running
     * during the reset meets a conflict, and leaves nothing in the emptied store.
     */
    @Override
    public CommitPage poll(String follower, Duration wait) {
      synchronized (turn()) {
        if (journal.meetsAgain(named(follower))) {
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
    public ChangePage changes(ChangesRequest request) {
      return store.feed().changes(request);
    }

    @Override
    public ChangePage trail(ResourceHistoryRequest request) {
      return store.feed().trail(request);
    }
  }
}
