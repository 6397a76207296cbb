package dev.stagebatch.store.scheduler;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.commit.WriteTransactionRunner;
import dev.stagebatch.store.history.HistoryPruner;
import dev.stagebatch.store.index.IndexBuildStep;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.ledger.BatchLedger;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Discards idle batches, builds indexes and purges expired data, in short transactions. */
final class Housekeeping {
  private static final Duration LOCK_TIMEOUT = Duration.ofMillis(500);

  private final Storage storage;
  private final StoreFailureBackoff failures;
  private final Thresholds thresholds;
  private final DueTaskFinder indexes;
  private final DueTaskFinder batches;
  private final DueTaskFinder histories;
  private final Function<String, WriteTransactionRunner> writes;
  private final EngineSettings settings;

  Housekeeping(
      Storage storage,
      Function<String, WriteTransactionRunner> writes,
      EngineSettings settings,
      StoreFailureBackoff failures) {
    this.storage = storage;
    this.failures = failures;
    this.thresholds = settings.thresholds();
    this.indexes =
        new DueTaskFinder(
            storage, failures, thresholds, TaskQueue.Queue.INDEXES, Threshold.INDEX_TASKS);
    this.batches =
        new DueTaskFinder(
            storage, failures, thresholds, TaskQueue.Queue.BATCHES, Threshold.BATCH_TASKS);
    this.histories =
        new DueTaskFinder(
            storage, failures, thresholds, TaskQueue.Queue.HISTORY, Threshold.HISTORY_TASKS);
    this.writes = writes;
    this.settings = settings;
  }

  /**
   * Takes one step, and returns whether a backlog may remain. Tasks that fell due during the step
   * do not count: a busy store always has some, and would spend half of its writes on them.
   */
  boolean step() {
    settings.shared().record(storage);
    if (!followSettings()) {
      return false;
    }
    long now = settings.now();
    BiPredicate<WriteTransaction, List<TaskQueue.Task>> pruneHistory =
        (transaction, tasks) ->
            !transaction.hasDraft()
                && HistoryPruner.step(
                    transaction.catalog(), tasks, settings.now(), settings.history());
    boolean more = forEachStore(batches, batches.recentlyDueBy(now), this::expireBatches);
    // Commits dated in the future come from a clock that ran ahead, and would expire too late.
    more |=
        forEachStore(
            histories,
            histories.after(now + HistoryPruner.CLOCK_TOLERANCE.toMillis()),
            pruneHistory);
    return forEachStore(
            histories, histories.recentlyDueBy(now - settings.history().toMillis()), pruneHistory)
        || more;
  }

  /** Reads what the other nodes keep, and returns false if the record of that is damaged. */
  private boolean followSettings() {
    try {
      settings.shared().follow(storage);
      return true;
    } catch (DamagedStorageException e) {
      failures.note("(unknown)", TaskQueue.Queue.HISTORY, e);
      return false;
    }
  }

  /**
   * Takes one step for each type with an index to build or clear. Returns whether any progressed.
   */
  boolean tendIndexes() {
    boolean more = false;
    for (TaskQueue.Task task : indexes.allDueBy(0)) {
      more |=
          inStoreOf(
              task,
              transaction ->
                  IndexBuildStep.step(transaction.catalog(), task.name(), transaction.hasDraft()));
    }
    return more;
  }

  /** Runs the work on each store's tasks. The work returns whether it left any unfinished. */
  private boolean forEachStore(
      DueTaskFinder tasks,
      List<TaskQueue.Task> due,
      BiPredicate<WriteTransaction, List<TaskQueue.Task>> work) {
    boolean more = false;
    for (List<TaskQueue.Task> storeTasks :
        due.stream().collect(Collectors.groupingBy(TaskQueue.Task::store)).values()) {
      more |=
          inStoreOf(
              storeTasks.get(0),
              transaction -> work.test(transaction, storeTasks) || tasks.isFull(due));
    }
    return more;
  }

  private boolean inStoreOf(TaskQueue.Task task, Predicate<WriteTransaction> work) {
    return failures.isolate(
        task.store(),
        task.queue(),
        () ->
            writes
                .apply(task.store())
                .run(Deadline.after(LOCK_TIMEOUT), transaction -> runLocked(work, transaction)));
  }

  /**
   * Runs work under the store's lock. The database has just granted that lock, so a database
   * failure here most likely means damage to this store's entries, which waiting will not fix.
   */
  private static boolean runLocked(Predicate<WriteTransaction> work, WriteTransaction transaction) {
    try {
      return work.test(transaction);
    } catch (ProblemException e) {
      throw e.getCause() == null ? e : new IllegalStateException("The database has failed.", e);
    }
  }

  private boolean expireBatches(WriteTransaction transaction, List<TaskQueue.Task> due) {
    RowWriter rows = transaction.rows();
    int forgotten = 0;
    long startNanos = System.nanoTime();
    for (TaskQueue.Task task : due) {
      // Records are loaded one at a time, since each can be as large as a request.
      BatchRecord record = BatchLedger.load(rows, task.name()).orElse(null);
      if (record != null && record.due() <= settings.now() && expireBatch(transaction, record)) {
        forgotten++;
        if (record.dryRunOf() == null) {
          rows.set(rows.counters().forgetting(BatchIds.timeOf(record.id()).orElse(0L)));
        }
      }
      if (thresholds.hasElapsed(Threshold.PURGE_STEP_MILLIS, startNanos) || transaction.isFull()) {
        break;
      }
    }
    return forgotten < due.size();
  }

  /** Takes the next step in expiring a batch, and returns whether its record was deleted. */
  private boolean expireBatch(WriteTransaction transaction, BatchRecord record) {
    if (record.state() == BatchState.NEW) {
      transaction.finish(
          record.finished(
              new Outcome.Discarded("It was idle for too long, with no new part and no submit."),
              settings));
    } else if (record.state() == BatchState.READY_FOR_PROCESSING) {
      return false;
    } else if (record.holdsContent()) {
      if (deletesTheLast(
          Threshold.PURGE_STEP_PARTS,
          limit -> transaction.rows().batches().clearParts(record.id(), limit))) {
        transaction.record(record.cleared(settings));
      }
    } else if (record.parts() == 0
        || deletesTheLast(
            Threshold.PURGE_STEP_PAGES,
            limit -> transaction.rows().batches().deletePartsAndResults(record.id(), limit))) {
      transaction.rows().batches().forget(record.id());
      return true;
    }
    return false;
  }

  /** Deletes up to the threshold's number of entries, and returns whether fewer were found. */
  private boolean deletesTheLast(Threshold limit, IntUnaryOperator deleteUpTo) {
    return !thresholds.isReached(limit, deleteUpTo.applyAsInt(thresholds.get(limit)));
  }
}
