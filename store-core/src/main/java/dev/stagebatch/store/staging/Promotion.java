package dev.stagebatch.store.staging;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.bytes.BytesOut;
import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.StoreWrites;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.format.StatusFormat;
import dev.stagebatch.store.index.Catalog;
import dev.stagebatch.store.layout.Agenda;
import dev.stagebatch.store.layout.BatchRows;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.ledger.Ledger;
import dev.stagebatch.store.rules.KeyNotReadyException;
import dev.stagebatch.store.rules.Plan;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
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

  private final Storage storage;
  private final StoreWrites writes;
  private final EngineSettings settings;
  private final Agenda.Task batch;
  private boolean began;

  public Promotion(
      Storage storage, StoreWrites writes, EngineSettings settings, Agenda.Task batch) {
    this.storage = storage;
    this.writes = writes;
    this.settings = settings;
    this.batch = batch;
  }

  /** Returns whether it got anywhere. While the database is busy or away, it does not. */
  public boolean run() {
    try {
      Optional<BatchRecord> record = read(this::ready);
      if (record.isPresent() && record.get().dryRunOf() != null) {
        dryRun(record.get(), record.get().dryRunOf());
      } else if (record.isPresent()) {
        ifStillReady(PATIENCE, this::promote);
      }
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
    long start = System.nanoTime();
    try (Plan plan = new Plan(transaction.catalog(), settings.sortMemory())) {
      Outcome outcome = plan.decide(parts(transaction.rows(), record.id(), record.parts()));
      transaction.apply(plan, outcome, record.id(), record.author());
      transaction.flush();
      finish(transaction, record, plan, outcome);
    } catch (KeyNotReadyException notYet) {
      // Later batches may pass it. Trying again takes a small share of the store's time.
      long took = Duration.ofNanos(System.nanoTime() - start).toMillis();
      transaction.record(record.postponed(settings.now() + Math.max(100, 10 * took)));
    }
  }

  /** A dry run is decided on a snapshot, so writers wait only while its results are stored. */
  private void dryRun(BatchRecord run, String subject) {
    List<Plan> open = new ArrayList<>();
    try {
      Outcome outcome =
          read(
              rows -> {
                began = true;
                open.add(new Plan(new Catalog(rows), settings.sortMemory()));
                boolean intact =
                    Ledger.load(rows, subject)
                        .filter(record -> !record.status().isFinished())
                        .isPresent();
                return intact
                    ? open.get(0).decide(parts(rows, subject, run.parts()))
                    : new Outcome.Discarded(
                        "Batch " + subject + " ended before its dry run began.");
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
      plan.forEachResults(
          (first, results) ->
              transaction
                  .rows()
                  .batches()
                  .addResultPage(
                      record.id(),
                      new BatchRows.ResultPage(
                          first, StatusFormat.writeResults(new BytesOut(), results).toArray())));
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

  private <R> R read(Function<Rows, R> work) {
    return storage.read(snapshot -> work.apply(new Rows(snapshot, batch.store())));
  }

  private Optional<BatchRecord> ready(Rows rows) {
    return Ledger.load(rows, batch.name())
        .filter(record -> record.state() == BatchState.READY_FOR_PROCESSING);
  }

  private static Iterable<Batch> parts(Rows rows, String batchId, int count) {
    return () ->
        IntStream.range(0, count)
            .mapToObj(
                position ->
                    PartFormat.decode(
                        rows.batches()
                            .partContent(batchId, position)
                            .orElseThrow(
                                () ->
                                    new IllegalStateException(
                                        "Part "
                                            + position
                                            + " of batch "
                                            + batchId
                                            + " is missing."))))
            .iterator();
  }
}
