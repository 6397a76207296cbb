package dev.stagebatch.store.scheduler;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.StoreWrites;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.history.Expiry;
import dev.stagebatch.store.index.IndexWork;
import dev.stagebatch.store.layout.Agenda;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.ledger.Ledger;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Discards idle batches, builds indexes and purges what has served its purpose, in steps that hold
 * no one up.
 */
final class Housekeeping {
  private static final int BATCHES_PER_STEP = 500;
  private static final int PARTS_PER_STEP = 4;
  private static final int PAGES_PER_STEP = 50;
  private static final int HISTORIES_PER_STEP = 100;
  private static final int TYPES_PER_STEP = 100;
  private static final Duration PATIENCE = Duration.ofMillis(500);

  private static final Logger LOG = LoggerFactory.getLogger(Housekeeping.class);

  private final Storage storage;
  private final DueTasks batches;
  private final DueTasks histories;
  private final Function<String, StoreWrites> writes;
  private final EngineSettings settings;

  Housekeeping(Storage storage, Function<String, StoreWrites> writes, EngineSettings settings) {
    this.batches = new DueTasks(storage, Agenda.Queue.BATCHES, BATCHES_PER_STEP);
    this.histories = new DueTasks(storage, Agenda.Queue.HISTORY, HISTORIES_PER_STEP);
    this.storage = storage;
    this.writes = writes;
    this.settings = settings;
  }

  /**
   * Returns whether there may be more to do at once. In a busy store something falls due all the
   * time, and a write for each would take half of the store's turns.
   */
  boolean step() {
    long expired = settings.now() - settings.history().toMillis();
    boolean more = forEachStore(batches, settings.now(), this::tend);
    return forEachStore(
            histories,
            expired,
            (transaction, due) ->
                !transaction.hasDraft() && Expiry.step(transaction.catalog(), due, expired))
        || more;
  }

  /** Takes one step for each type with an index to build or clear, and returns whether any did. */
  boolean tendIndexes() {
    boolean more = false;
    for (Agenda.Task task :
        storage.read(
            snapshot -> Agenda.between(snapshot, Agenda.Queue.INDEXES, 0, 0, TYPES_PER_STEP))) {
      more |=
          inStore(
              task.store(),
              transaction ->
                  IndexWork.step(transaction.catalog(), task.name(), transaction.hasDraft()));
    }
    return more;
  }

  /** The work returns whether it has left some of its tasks unfinished. */
  private boolean forEachStore(
      DueTasks tasks, long time, BiPredicate<WriteTransaction, List<Agenda.Task>> work) {
    List<Agenda.Task> due = tasks.dueBy(time);
    boolean more = false;
    for (List<Agenda.Task> own :
        due.stream().collect(Collectors.groupingBy(Agenda.Task::store)).values()) {
      more |=
          inStore(
              own.get(0).store(),
              transaction -> work.test(transaction, own) || due.size() == tasks.limit());
    }
    return more;
  }

  private boolean inStore(String store, Predicate<WriteTransaction> work) {
    try {
      return writes.apply(store).run(Deadline.after(PATIENCE), work::test);
    } catch (ProblemException e) {
      LOG.debug("Housekeeping in store {} has to wait.", store, e);
      return false;
    }
  }

  private boolean tend(WriteTransaction transaction, List<Agenda.Task> due) {
    RowWriter rows = transaction.rows();
    int forgotten = 0;
    Deadline enough = Deadline.after(Duration.ofMillis(20));
    for (Agenda.Task task : due) {
      // One at a time, since a record can be as large as a request.
      BatchRecord record = Ledger.load(rows, task.name()).orElse(null);
      if (record != null && record.due() <= settings.now() && tend(transaction, record)) {
        forgotten++;
        if (record.dryRunOf() == null) {
          rows.set(rows.state().forgetting(BatchIds.timeOf(record.id()).orElse(0L)));
        }
      }
      if (enough.hasPassed() || transaction.isFull()) {
        break;
      }
    }
    return forgotten < due.size();
  }

  /** Takes the record one step further, and returns whether it is now forgotten. */
  private boolean tend(WriteTransaction transaction, BatchRecord record) {
    if (record.state() == BatchState.NEW) {
      transaction.finish(
          record.finished(
              new Outcome.Discarded("It was idle for too long, with no new part and no submit."),
              settings));
    } else if (record.state() == BatchState.READY_FOR_PROCESSING) {
      return false;
    } else if (record.holdsContent()) {
      if (transaction.rows().batches().clearParts(record.id(), PARTS_PER_STEP) < PARTS_PER_STEP) {
        transaction.record(record.cleared(settings));
      }
    } else if (record.parts() == 0
        || transaction.rows().batches().deletePartsAndResults(record.id(), PAGES_PER_STEP)
            < PAGES_PER_STEP) {
      transaction.rows().batches().forget(record.id());
      return true;
    }
    return false;
  }
}
