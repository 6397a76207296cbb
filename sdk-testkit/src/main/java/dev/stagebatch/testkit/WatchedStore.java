package dev.stagebatch.testkit;

import dev.stagebatch.BatchState;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangeScan;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceTrail;
import dev.stagebatch.internal.inventory.ResourceDetails;
import dev.stagebatch.internal.inventory.TypeCounts;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.query.Lookup;
import dev.stagebatch.internal.query.Reading;
import dev.stagebatch.internal.query.Scan;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The engine's store, with its writes noted in the journal and open to conflicts on demand. Writes
 * take turns, so that the journal sees them in the engine's order.
 */
final class WatchedStore implements Store {
  private final String name;
  private final Store store;
  private final Journal journal;
  private final Conflicts conflicts;
  private final BooleanSupplier takeConflict;

  WatchedStore(
      String name,
      Store store,
      Journal journal,
      Conflicts conflicts,
      BooleanSupplier takeConflict) {
    this.name = name;
    this.store = store;
    this.journal = journal;
    this.conflicts = conflicts;
    this.takeConflict = takeConflict;
  }

  @Override
  public Status commit(String batchId, Batch batch) {
    BatchName named = named(batchId);
    Supplier<Fingerprint> content = () -> Fingerprint.EMPTY.plus(batch);
    synchronized (turn()) {
      if (store.status(batchId, Duration.ZERO).isEmpty() && takeConflict.getAsBoolean()) {
        conflicts.strike(named, content.get(), store);
      }
      for (Guard guard : batch.guards()) {
        if (guard instanceof Guard.OnFollower move && move.position() == null) {
          journal.meetsAgain(named(move.name()));
        }
      }
      journal.beforeCommit(named, batch);
      try {
        return conflicts.repeat(named, content).orElseGet(() -> store.commit(batchId, batch));
      } finally {
        journal.afterCommit(named);
      }
    }
  }

  @Override
  public Status append(String batchId, String partId, Batch part) {
    synchronized (turn()) {
      Status status = store.append(batchId, partId, part);
      if (status.state() == BatchState.NEW) {
        journal.appended(named(batchId), partId, part.operations());
      }
      return status;
    }
  }

  @Override
  public Status submit(String batchId, @Nullable Fingerprint expected) {
    BatchName named = named(batchId);
    synchronized (turn()) {
      store
          .status(batchId, Duration.ZERO)
          .filter(known -> known.state() == BatchState.NEW)
          .filter(known -> expected == null || expected.equals(known.fingerprint()))
          .filter(known -> takeConflict.getAsBoolean())
          .ifPresent(known -> conflicts.strike(named, known.fingerprint(), store));
      return conflicts
          .repeat(named, () -> expected)
          .orElseGet(() -> store.submit(batchId, expected));
    }
  }

  @Override
  public Status discard(String batchId) {
    synchronized (turn()) {
      return conflicts.of(named(batchId)).orElseGet(() -> store.discard(batchId));
    }
  }

  @Override
  public Optional<Status> status(String batchId, Duration wait) {
    return store.status(batchId, wait).map(known -> conflicts.of(named(batchId)).orElse(known));
  }

  @Override
  public Status dryRun(Batch batch) {
    return store.dryRun(batch);
  }

  @Override
  public Status dryRunStaged(String batchId, String runId) {
    return store.dryRunStaged(batchId, runId);
  }

  @Override
  public List<OperationResult> results(String batchId, long from) {
    return store.results(batchId, from);
  }

  @Override
  public Guard.OnStore identity() {
    return store.identity();
  }

  @Override
  public Reading read(Lookup lookup) {
    return store.read(lookup);
  }

  @Override
  public Reading query(Scan scan) {
    return store.query(scan);
  }

  @Override
  public List<IndexStatus> indexes() {
    return store.indexes();
  }

  @Override
  public List<IndexStatus> dropIndexes(String index) {
    return store.dropIndexes(index);
  }

  @Override
  public List<String> stores(String after) {
    return store.stores(after);
  }

  @Override
  public TypeCounts types(String after) {
    return store.types(after);
  }

  @Override
  public ResourceDetails describe(ResourceKey key) {
    return store.describe(key);
  }

  @Override
  public List<Status> unfinished(String after) {
    return store.unfinished(after);
  }

  @Override
  public Status drop(String dropId) {
    return store.drop(dropId);
  }

  @Override
  public CommitPage commits(long after) {
    return store.commits(after);
  }

  /**
   * A follower from before a reset gets its new position only here. So a handler that was running
   * during the reset meets a conflict, and leaves nothing in the emptied store.
   */
  @Override
  public CommitPage poll(String follower, Duration wait) {
    synchronized (turn()) {
      if (journal.meetsAgain(named(follower))) {
        Batch move = new Batch(List.of(), List.of(new Guard.OnFollower(follower, null, 0)));
        new WatchedStore(name, store, journal, conflicts, () -> false)
            .commit(BatchIds.generate(), move);
      }
    }
    return store.poll(follower, wait);
  }

  @Override
  public ChangePage changes(ChangeScan scan) {
    return store.changes(scan);
  }

  @Override
  public ChangePage trail(ResourceTrail trail) {
    return store.trail(trail);
  }

  @Override
  public void export(LongFunction<OutputStream> target) {
    store.export(target);
  }

  /** Not the journal's monitor: the scheduler needs that while a write here waits for it. */
  private Object turn() {
    return conflicts;
  }

  private BatchName named(String batchId) {
    return new BatchName(name, batchId);
  }
}
