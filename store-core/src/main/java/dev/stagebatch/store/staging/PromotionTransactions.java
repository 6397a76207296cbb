package dev.stagebatch.store.staging;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.commit.WriteTransactionRunner;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.ledger.BatchLedger;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs the reads and write transactions that apply one staged batch. Each write rereads the batch's
 * state under the store's lock, so that only one node ends the batch. This class also tracks
 * whether a failure came from the batch's own work or from waiting for a busy store.
 */
final class PromotionTransactions {
  /** How long each try waits for the store's lock. An idle {@link Draft} is lost after 15 s. */
  private static final List<Duration> LARGE_BATCH_TIMEOUTS =
      Stream.of(200, 200, 400, 800, 3000, 8000, 8000, 8000).map(Duration::ofMillis).toList();

  /**
   * How long a read waits for {@link HugeValuePermits}. The wait can be long, because the read
   * holds no lock, and giving up loses its work.
   */
  private static final Duration PERMIT_TIMEOUT = Duration.ofMinutes(1);

  private final Storage storage;
  private final WriteTransactionRunner writes;
  private final Thresholds thresholds;
  private final TaskQueue.Task task;
  private boolean began;

  /** Signals that the batch was discarded while its edits were written, so they must not commit. */
  static final class EndedException extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  PromotionTransactions(
      Storage storage, WriteTransactionRunner writes, Thresholds thresholds, TaskQueue.Task task) {
    this.thresholds = thresholds;
    this.storage = storage;
    this.writes = writes;
    this.task = task;
  }

  String id() {
    return task.name();
  }

  String store() {
    return task.store();
  }

  /** Returns the batch's record, or empty unless the batch is submitted and has not yet ended. */
  Optional<BatchRecord> record() {
    return storage.read(snapshot -> record(new RowReader(snapshot, store(), thresholds)));
  }

  Optional<BatchRecord> record(RowReader rows) {
    return BatchLedger.load(rows, id())
        .filter(record -> record.state() == BatchState.READY_FOR_PROCESSING);
  }

  /**
   * Returns whether the latest read or write got its snapshot or the store's lock. If so, its
   * failure is blamed on the batch and not on a busy store.
   */
  boolean hasBegun() {
    return began;
  }

  /** Runs the work on a new snapshot, without the store's lock. */
  <R> R read(Function<RowReader, R> work) {
    began = false;
    return storage.read(
        snapshot -> {
          began = true;
          try (HugeValuePermits.Reservation reservation =
              writes.hugeValues().forRead(PERMIT_TIMEOUT)) {
            return work.apply(new RowReader(snapshot, store(), thresholds, reservation));
          }
        });
  }

  /** Runs the step under the store's lock, unless the batch has ended. */
  void ifStillReady(Duration timeout, BiConsumer<WriteTransaction, BatchRecord> step) {
    began = false;
    writes.run(
        Deadline.after(timeout),
        transaction -> {
          record(transaction.rows())
              .ifPresent(
                  record -> {
                    began = true;
                    step.accept(transaction, record);
                  });
          return true;
        });
  }

  /**
   * Runs the step under the store's lock, and retries while the lock is busy. If a {@link Draft} is
   * given, the same transaction commits its edits.
   */
  void writeWithRetries(
      @Nullable Draft draft,
      Runnable beforeEachTry,
      BiConsumer<WriteTransaction, BatchRecord> step) {
    Function<WriteTransaction, Boolean> work =
        transaction -> {
          began = true;
          step.accept(transaction, record(transaction.rows()).orElseThrow(EndedException::new));
          return true;
        };
    for (Iterator<Duration> tries = LARGE_BATCH_TIMEOUTS.iterator(); ; ) {
      Duration timeout = tries.next();
      try {
        began = true; // a failure here may lose draft edits, so it must not be retried
        beforeEachTry.run();
        began = false;
        Deadline deadline = Deadline.after(timeout);
        if (draft == null) {
          writes.run(deadline, work);
        } else {
          writes.run(draft, deadline, work);
        }
        return;
      } catch (ProblemException e) {
        if (began || !tries.hasNext()) {
          throw e;
        }
      }
    }
  }
}
