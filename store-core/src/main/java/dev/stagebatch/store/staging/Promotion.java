package dev.stagebatch.store.staging;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.PlanWriter;
import dev.stagebatch.store.commit.StoreWrites;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.index.Catalog;
import dev.stagebatch.store.layout.Agenda;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.ledger.Ledger;
import dev.stagebatch.store.rules.Collisions;
import dev.stagebatch.store.rules.KeyNotReadyException;
import dev.stagebatch.store.rules.Plan;
import dev.stagebatch.store.rules.SortedBatch;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes one ready batch to its end. The state is read again under the lock, so only one node does.
 */
public final class Promotion {
  private static final Logger LOG = LoggerFactory.getLogger(Promotion.class);
  private static final int TRIES = 5;
  private static final Duration PAUSE = Duration.ofSeconds(1);

  /** Another node may be at work on this store, and other stores are waiting. */
  private static final Duration PATIENCE = Duration.ofSeconds(1);

  /** A dry run's work is lost if its results cannot be written. */
  private static final Duration DRY_RUN_PATIENCE = Duration.ofSeconds(30);

  /** For the lock, at each try of a large batch. A silent draft is dropped after 15 seconds. */
  private static final List<Duration> LARGE_PATIENCE =
      Stream.of(200, 200, 400, 800, 3000, 8000, 8000, 8000).map(Duration::ofMillis).toList();

  private final Storage storage;
  private final StoreWrites writes;
  private final EngineSettings settings;
  private final Presort presort;
  private final Agenda.Task batch;
  private final long startNanos = System.nanoTime();
  private boolean began;

  /** The batch was discarded while it was being built, so its draft must not be committed. */
  private static final class EndedException extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  public Promotion(
      Storage storage,
      StoreWrites writes,
      EngineSettings settings,
      Presort presort,
      Agenda.Task batch) {
    this.presort = presort;
    this.storage = storage;
    this.writes = writes;
    this.settings = settings;
    this.batch = batch;
  }

  /** Tells whether the batch is going to be built without the store's lock. */
  public boolean isLarge() {
    return read(this::ready).filter(this::isLarge).isPresent();
  }

  /** Returns whether it got anywhere. While the database is busy or away, it does not. */
  public boolean run() {
    try {
      Optional<BatchRecord> record = read(this::ready);
      if (record.isPresent() && record.get().dryRunOf() != null) {
        dryRun(record.get(), record.get().dryRunOf());
      } else if (record.filter(this::isLarge).isPresent()) {
        return storage.drafts().orElseThrow().tryToOpen(batch.store(), this::promoteLarge);
      } else if (record.isPresent()) {
        ifStillReady(PATIENCE, this::promote);
      }
      return true;
    } catch (EndedException e) {
      return true;
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      if (Thread.currentThread().isInterrupted() || (!began && e instanceof ProblemException)) {
        LOG.debug("Batch {} of store {} has to wait.", batch.name(), batch.store(), e);
        return false;
      }
      LOG.error("Batch {} of store {} could not be promoted.", batch.name(), batch.store(), e);
      // That this can be written shows that the fault lies with the batch and not the database.
      ifStillReady(PATIENCE, (transaction, record) -> noteFailure(transaction, record, e));
      return true;
    }
  }

  private void promote(WriteTransaction transaction, BatchRecord record) {
    began = true;
    if (record.status().isDrop()) {
      Drop.run(transaction, record, settings);
      return;
    }
    try (SortedBatch sorted =
        presort.finish(transaction.rows(), record, transaction.rows()::keepAlive)) {
      promote(transaction, record, sorted);
    }
  }

  private void promote(WriteTransaction transaction, BatchRecord record, SortedBatch sorted) {
    try (Plan plan = new Plan(transaction.catalog(), settings.sortMemory())) {
      Outcome outcome = plan.decide(sorted);
      transaction.apply(plan, outcome, record.id(), record.author());
      transaction.flush();
      finish(transaction, record, plan, outcome);
    } catch (KeyNotReadyException notYet) {
      postpone(transaction, record);
    }
  }

  /** Later batches may pass it. Trying again takes a small share of the store's time. */
  private void postpone(WriteTransaction transaction, BatchRecord record) {
    long took = Duration.ofNanos(System.nanoTime() - startNanos).toMillis();
    transaction.record(record.postponed(settings.now() + Math.max(100, 10 * took)));
  }

  private boolean isLarge(BatchRecord record) {
    return record.dryRunOf() == null
        && record.status().fingerprint().count() > settings.largeBatch()
        && storage.drafts().isPresent();
  }

  private void promoteLarge(Draft draft) {
    begin(
            rows ->
                ready(rows)
                    .map(
                        record ->
                            Map.entry(record, presort.finish(rows, record, draft::holdsUpAWriter))))
        .ifPresent(
            found -> {
              try (SortedBatch sorted = found.getValue()) {
                promoteLarge(draft, found.getKey(), sorted);
              }
            });
  }

  private void promoteLarge(Draft draft, BatchRecord record, SortedBatch sorted) {
    // Even with no index to add: housekeeping that gets the lock after this knows of the draft.
    whenItsTurnComes(
        null,
        draft::holdsUpAWriter,
        (transaction, ready) ->
            transaction.catalog().takeUp(transaction.catalog().lacking(sorted.declared())));
    try (DraftedPlan built =
        begin(rows -> DraftedPlan.build(rows, draft, record, sorted, settings.sortMemory()))) {
      whenItsTurnComes(
          draft,
          () -> built.catchUp(this::begin),
          (transaction, ready) ->
              transaction.finish(ready.finished(built.conclude(transaction), settings)));
    } catch (KeyNotReadyException notYet) {
      draft.clear();
      whenItsTurnComes(null, () -> {}, this::postpone);
    } catch (Collisions.CollisionException e) {
      LOG.info(
          "Batch {} of store {} starts over under the store's lock, since {}.",
          batch.name(),
          batch.store(),
          e.getMessage());
      draft.clear();
      whenItsTurnComes(
          draft,
          draft::holdsUpAWriter,
          (transaction, ready) -> promote(transaction, ready, sorted));
    }
  }

  /** Runs the step under the lock, and commits the draft with it, if one is given. */
  private void whenItsTurnComes(
      @Nullable Draft draft,
      Runnable beforeEachTry,
      BiConsumer<WriteTransaction, BatchRecord> step) {
    Function<WriteTransaction, Boolean> work =
        transaction -> {
          began = true;
          step.accept(transaction, ready(transaction.rows()).orElseThrow(EndedException::new));
          return true;
        };
    for (Iterator<Duration> tries = LARGE_PATIENCE.iterator(); ; ) {
      Duration patience = tries.next();
      try {
        began = true; // a draft that has failed may have lost edits, and must not be tried again
        beforeEachTry.run();
        began = false; // a busy store is not the fault of the batch
        Deadline deadline = Deadline.after(patience);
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

  /** A dry run is decided on a snapshot, so writers wait only while its results are stored. */
  private void dryRun(BatchRecord run, String subject) {
    List<Plan> open = new ArrayList<>();
    try {
      Outcome outcome =
          begin(
              rows -> {
                open.add(new Plan(new Catalog(rows), settings.sortMemory()));
                boolean intact =
                    Ledger.load(rows, subject)
                        .filter(record -> !record.status().isFinished())
                        .isPresent();
                if (!intact) {
                  return new Outcome.Discarded(
                      "Batch " + subject + " ended before its dry run began.");
                }
                try (SortedBatch sorted =
                    presort.fromStored(rows, subject, run.parts(), rows::keepAlive)) {
                  return open.get(0).decide(sorted);
                }
              });
      began = false; // a busy store is not the fault of the batch
      ifStillReady(
          DRY_RUN_PATIENCE,
          (transaction, record) -> finish(transaction, record, open.get(0), outcome));
    } finally {
      open.forEach(Plan::close);
    }
  }

  private void finish(
      WriteTransaction transaction, BatchRecord record, Plan plan, Outcome outcome) {
    if (outcome instanceof Outcome.Applied) {
      PlanWriter.results(plan, transaction.rows(), record.id());
    }
    transaction.finish(record.finished(outcome, settings));
  }

  private void noteFailure(WriteTransaction transaction, BatchRecord record, Throwable failure) {
    if (record.failures() + 1 < TRIES) {
      transaction.record(record.failedOnce(settings.now() + PAUSE.toMillis()));
    } else {
      String why =
          failure instanceof ProblemException problem && problem.code() == Code.STORAGE_FULL
              ? failure.getMessage()
              : "The server's log has the cause.";
      transaction.finish(
          record.finished(
              new Outcome.Discarded("Its promotion failed " + TRIES + " times. " + why), settings));
    }
  }

  private void ifStillReady(Duration patience, BiConsumer<WriteTransaction, BatchRecord> step) {
    writes.run(
        Deadline.after(patience),
        transaction -> {
          ready(transaction.rows()).ifPresent(record -> step.accept(transaction, record));
          return true;
        });
  }

  /**
   * Reads for the batch's own work. Getting no reader is not its fault, but a failure after that
   * is.
   */
  private <R> R begin(Function<Rows, R> work) {
    began = false;
    return read(
        rows -> {
          began = true;
          return work.apply(rows);
        });
  }

  private <R> R read(Function<Rows, R> work) {
    return storage.read(snapshot -> work.apply(new Rows(snapshot, batch.store())));
  }

  private Optional<BatchRecord> ready(Rows rows) {
    return Ledger.load(rows, batch.name())
        .filter(record -> record.state() == BatchState.READY_FOR_PROCESSING);
  }
}
