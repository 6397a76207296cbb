package dev.stagebatch.testkit;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ReadGuard;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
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
final class RecordingStore implements InvocationHandler {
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

  Store asStore() {
    return (Store)
        Proxy.newProxyInstance(Store.class.getClassLoader(), new Class<?>[] {Store.class}, this);
  }

  @Override
  public @Nullable Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
    try {
      return switch (method.getName()) {
        case "commit" -> commit((String) arguments[0], (Batch) arguments[1]);
        case "append" -> append((String) arguments[0], (String) arguments[1], (Batch) arguments[2]);
        case "submit" -> submit((String) arguments[0], (Fingerprint) arguments[1]);
        case "discard" -> discard((String) arguments[0]);
        case "status" -> status((String) arguments[0], (Duration) arguments[1]);
        case "poll" -> poll((String) arguments[0], (Duration) arguments[1]);
        default -> method.invoke(store, arguments);
      };
    } catch (InvocationTargetException e) {
      throw e.getTargetException();
    }
  }

  private Status commit(String batchId, Batch batch) {
    StoreScopedName named = named(batchId);
    Supplier<Fingerprint> content = () -> Fingerprint.EMPTY.plus(batch);
    synchronized (turn()) {
      if (store.status(batchId, Duration.ZERO).isEmpty() && takeConflict.getAsBoolean()) {
        conflicts.strike(named, content.get(), store);
      }
      for (ReadGuard guard : batch.guards()) {
        if (guard instanceof ReadGuard.OnFollower move && move.position() == null) {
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

  private Status append(String batchId, String partId, Batch part) {
    synchronized (turn()) {
      Status status = store.append(batchId, partId, part);
      if (status.state() == BatchState.NEW) {
        journal.appended(named(batchId), partId, part.operations());
      }
      return status;
    }
  }

  private Status submit(String batchId, @Nullable Fingerprint expected) {
    StoreScopedName named = named(batchId);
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

  private Status discard(String batchId) {
    synchronized (turn()) {
      return conflicts.of(named(batchId)).orElseGet(() -> store.discard(batchId));
    }
  }

  private Optional<Status> status(String batchId, Duration wait) {
    return store.status(batchId, wait).map(known -> conflicts.of(named(batchId)).orElse(known));
  }

  /**
   * A follower from before a reset gets its new position only here. So a handler that was running
   * during the reset meets a conflict, and leaves nothing in the emptied store.
   */
  private CommitPage poll(String follower, Duration wait) {
    synchronized (turn()) {
      if (journal.meetsAgain(named(follower))) {
        Batch move = new Batch(List.of(), List.of(new ReadGuard.OnFollower(follower, null, 0)));
        new RecordingStore(name, store, journal, conflicts, () -> false)
            .commit(BatchIds.generate(), move);
      }
    }
    return store.poll(follower, wait);
  }

  /** Not the journal's monitor: the scheduler needs that while a write here waits for it. */
  private Object turn() {
    return conflicts;
  }

  private StoreScopedName named(String batchId) {
    return new StoreScopedName(name, batchId);
  }
}
