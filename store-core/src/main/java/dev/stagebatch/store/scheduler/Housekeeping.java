package dev.stagebatch.store.scheduler;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.StoreWrites;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.layout.Agenda;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.ledger.Ledger;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Discards idle batches and purges what has served its purpose, in steps that hold no one up. */
final class Housekeeping {
  private static final int BATCHES_PER_STEP = 500;
  private static final int PARTS_PER_STEP = 4;
  private static final int PAGES_PER_STEP = 50;
  private static final int REMOVALS_PER_STEP = 2000;
  private static final Duration PATIENCE = Duration.ofMillis(500);

  /** A block that runs for longer stays correct, and only checks its guards once more. */
  private static final Duration REMOVAL_MEMORY = Duration.ofMinutes(2);

  private static final Logger LOG = LoggerFactory.getLogger(Housekeeping.class);

  private final DueTasks batches;
  private final DueTasks removals;
  private final Function<String, StoreWrites> writes;
  private final EngineSettings settings;

  Housekeeping(Storage storage, Function<String, StoreWrites> writes, EngineSettings settings) {
    this.batches = new DueTasks(storage, Agenda.Queue.BATCHES, BATCHES_PER_STEP);
    this.removals = new DueTasks(storage, Agenda.Queue.REMOVALS, REMOVALS_PER_STEP);
    this.writes = writes;
    this.settings = settings;
  }

  /** Returns whether there may be more to do at once. */
  boolean step() {
    boolean more = forEachStore(batches.dueBy(settings.now()), this::tend);
    long before = settings.now() - REMOVAL_MEMORY.toMillis();
    return forEachStore(
            removals.dueBy(before), (transaction, due) -> transaction.rows().forgetRemovals(due))
        || more;
  }

  private boolean forEachStore(
      List<Agenda.Task> due, BiConsumer<WriteTransaction, List<Agenda.Task>> work) {
    boolean any = false;
    for (List<Agenda.Task> own :
        due.stream().collect(Collectors.groupingBy(Agenda.Task::store)).values()) {
      any |= inStore(own.get(0).store(), transaction -> work.accept(transaction, own));
    }
    return any;
  }

  private boolean inStore(String store, Consumer<WriteTransaction> work) {
    try {
      return writes
          .apply(store)
          .run(
              Deadline.after(PATIENCE),
              transaction -> {
                work.accept(transaction);
                return true;
              });
    } catch (ProblemException e) {
      LOG.debug("Housekeeping in store {} has to wait.", store, e);
      return false;
    }
  }

  private void tend(WriteTransaction transaction, List<Agenda.Task> due) {
    long forgottenUntil = 0;
    Deadline enough = Deadline.after(Duration.ofMillis(20));
    for (Agenda.Task task : due) {
      String batchId = task.batchId();
      // One at a time, since a record can be as large as a request.
      BatchRecord record = Ledger.load(transaction.rows(), batchId).orElse(null);
      if (record != null
          && record.due() <= settings.now()
          && tend(transaction, record)
          && record.dryRunOf() == null) {
        forgottenUntil = Math.max(forgottenUntil, BatchIds.timeOf(batchId).orElse(0L));
      }
      if (enough.hasPassed() || transaction.isFull()) {
        break;
      }
    }
    transaction.rows().set(transaction.rows().state().forgetting(0, forgottenUntil));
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
