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
 * A promotion's way to read and write its store. The batch's state is read again under the lock, so
 * only one node ends it. It also knows whether a failure is the batch's own, or a busy store's.
 */
final class PromotionTransactions {
  /** For the lock, at each try of a large batch. A silent draft is dropped after 15 seconds. */
  private static final List<Duration> LARGE_BATCH_TIMEOUTS =
      Stream.of(200, 200, 400, 800, 3000, 8000, 8000, 8000).map(Duration::ofMillis).toList();

  /** A read holds no lock, and giving up would lose its work. */
  private static final Duration PERMIT_TIMEOUT = Duration.ofMinutes(1);

  private final Storage storage;
  private final WriteTransactionRunner writes;
  private final Thresholds thresholds;
  private final TaskQueue.Task task;
  private boolean began;

  /** The batch was discarded while it was being built, so its draft must not be committed. */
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

  /** Returns its record, unless it is no longer ready. */
  Optional<BatchRecord> record() {
    return storage.read(snapshot -> record(new RowReader(snapshot, store(), thresholds)));
  }

  Optional<BatchRecord> record(RowReader rows) {
    return BatchLedger.load(rows, id())
        .filter(record -> record.state() == BatchState.READY_FOR_PROCESSING);
  }

  /** Tells whether the last step got its reader or its lock, so that a failure is the batch's. */
  boolean hasBegun() {
    return began;
  }

  /** Runs the batch's own work on a new snapshot. */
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

  /** Runs the step under the lock, unless the batch has ended. */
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

  /** Runs the step under the lock, and commits the draft with it, if one is given. */
  void whenItsTurnComes(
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
        began = true; // a draft that has failed may have lost edits, and must not be tried again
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
