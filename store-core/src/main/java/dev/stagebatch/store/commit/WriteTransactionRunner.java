package dev.stagebatch.store.commit;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Runs this node's write transactions on one store. Writers queue here in order of arrival, so that
 * a busy store ties up one database connection and not all of them.
 */
public final class WriteTransactionRunner {
  /** How long background work may hold the store's lock while awaiting {@link HugeValuePermits}. */
  private static final Duration PERMIT_TIMEOUT = Duration.ofSeconds(5);

  private final String store;
  private final Storage storage;
  private final EngineSettings settings;
  private final StoreListener listener;
  private final WakeUpSignal batchEnded;
  private final HugeValuePermits hugeValues;
  private final ReentrantLock localLock = new ReentrantLock(true);

  public WriteTransactionRunner(
      String store,
      Storage storage,
      EngineSettings settings,
      StoreListener listener,
      WakeUpSignal batchEnded,
      HugeValuePermits hugeValues) {
    this.store = store;
    this.storage = storage;
    this.settings = settings;
    this.listener = listener;
    this.batchEnded = batchEnded;
    this.hugeValues = hugeValues;
  }

  public HugeValuePermits hugeValues() {
    return hugeValues;
  }

  /** Runs the work in one durable transaction, if the store's lock is free by the deadline. */
  public <R> R run(Deadline deadline, Function<WriteTransaction, R> work) {
    return run(deadline, () -> PERMIT_TIMEOUT, List::of, work);
  }

  /** Runs the work in one durable transaction that also commits the {@link Draft}'s edits. */
  public <R> R run(Draft draft, Deadline deadline, Function<WriteTransaction, R> work) {
    return run(
        deadline,
        () -> PERMIT_TIMEOUT,
        List::of,
        work,
        (keys, locked) -> draft.commit(deadline, keys, locked));
  }

  /**
   * Runs the work in one durable transaction. Once this writer is first in the queue, it asks the
   * suppliers how long to wait for {@link HugeValuePermits} and which keys to prefetch.
   */
  <R> R run(
      Deadline deadline,
      Supplier<Duration> permitTimeout,
      Supplier<List<byte[]>> reads,
      Function<WriteTransaction, R> work) {
    return run(
        deadline,
        permitTimeout,
        reads,
        work,
        (keys, locked) -> storage.write(store, deadline, keys, locked));
  }

  private <R> R run(
      Deadline deadline,
      Supplier<Duration> permitTimeout,
      Supplier<List<byte[]>> reads,
      Function<WriteTransaction, R> work,
      BiFunction<List<byte[]>, Storage.Work<R>, R> write) {
    Storage.lock(localLock, deadline);
    try (HugeValuePermits.Reservation reservation = hugeValues.forWrite(permitTimeout.get())) {
      List<BatchRecord> finished = new ArrayList<>();
      List<byte[]> keys = new ArrayList<>(List.of(StoreCounters.key(store)));
      ChunkedReads.of(reads.get(), settings.thresholds()).stream().limit(1).forEach(keys::addAll);
      R result =
          write.apply(
              keys,
              (writer, values) -> {
                EditBuffer buffer = new EditBuffer(writer, settings.thresholds());
                buffer.remember(keys, values);
                WriteTransaction transaction =
                    new WriteTransaction(buffer, store, settings.clock(), reservation);
                R done = work.apply(transaction);
                buffer.flush();
                finished.addAll(transaction.finished());
                return done;
              });
      for (BatchRecord record : finished) {
        if (record.dryRunOf() == null) {
          listener.finished(store, record.status());
        }
      }
      if (!finished.isEmpty()) {
        batchEnded.raise();
      }
      return result;
    } finally {
      localLock.unlock();
    }
  }
}
