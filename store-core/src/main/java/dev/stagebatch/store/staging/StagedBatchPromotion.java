package dev.stagebatch.store.staging;

import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.PlanWriter;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.commit.WriteTransactionRunner;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.ledger.BatchLedger;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.rules.CommitPlan;
import dev.stagebatch.store.rules.DraftConflictDetector;
import dev.stagebatch.store.rules.SortedBatch;
import dev.stagebatch.store.rules.UniqueKeyNotReadyException;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Promotes one submitted batch: applies or rejects it, and records the outcome. */
public final class StagedBatchPromotion {
  private static final Logger LOG = LoggerFactory.getLogger(StagedBatchPromotion.class);
  private static final int MAX_ATTEMPTS = 5;
  private static final Duration RETRY_PAUSE = Duration.ofSeconds(1);

  /** The wait for a store's lock. It is short, as other stores' batches wait for this thread. */
  private static final Duration LOCK_TIMEOUT = Duration.ofSeconds(1);

  /** A dry run waits this long for the store's lock, as giving up would lose its results. */
  private static final Duration DRY_RUN_TIMEOUT = Duration.ofSeconds(30);

  private static final Duration LONGEST_POSTPONEMENT = Duration.ofMinutes(5);

  private final Storage storage;
  private final EngineSettings settings;
  private final StagedBatchPresorter presorter;
  private final PromotionTransactions batch;
  private final long startMillis;

  public StagedBatchPromotion(
      Storage storage,
      WriteTransactionRunner writes,
      EngineSettings settings,
      StagedBatchPresorter presorter,
      TaskQueue.Task task) {
    this.presorter = presorter;
    this.storage = storage;
    this.settings = settings;
    this.batch = new PromotionTransactions(storage, writes, settings.thresholds(), task);
    this.startMillis = settings.now();
  }

  /** Returns whether the batch is large enough for a {@link Draft}, which is written unlocked. */
  public boolean isLarge() {
    return batch.record().filter(this::isLarge).isPresent();
  }

  /** Tries to apply the batch. Returns false if it must wait, as for a busy or offline database. */
  public boolean run() {
    try {
      Optional<BatchRecord> record = batch.record();
      if (record.isPresent() && record.get().dryRunOf() != null) {
        dryRun(record.get(), record.get().dryRunOf());
      } else if (record.filter(this::isLarge).isPresent()) {
        return storage.drafts().orElseThrow().tryToOpen(batch.store(), this::promoteLarge);
      } else if (record.isPresent()) {
        batch.ifStillReady(LOCK_TIMEOUT, this::promote);
      }
      return true;
    } catch (PromotionTransactions.EndedException e) {
      return true;
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      if (Thread.currentThread().isInterrupted()
          || e instanceof HugeValuePermits.NoPermitException
          || (!batch.hasBegun() && e instanceof ProblemException)) {
        LOG.debug("Batch {} of store {} has to wait.", batch.id(), batch.store(), e);
        return false;
      }
      LOG.error("Batch {} of store {} could not be promoted.", batch.id(), batch.store(), e);
      // If this write succeeds, the database works, so the failure counts against the batch.
      batch.ifStillReady(
          LOCK_TIMEOUT, (transaction, record) -> noteFailure(transaction, record, e));
      return true;
    }
  }

  private void promote(WriteTransaction transaction, BatchRecord record) {
    if (record.status().isDrop()) {
      StoreEraser.run(transaction, record, settings);
      return;
    }
    try (SortedBatch sorted =
        presorter.finish(transaction.rows(), record, transaction.rows()::keepAlive)) {
      promote(transaction, record, sorted);
    }
  }

  private void promote(WriteTransaction transaction, BatchRecord record, SortedBatch sorted) {
    try (CommitPlan plan = CommitPlan.forCommit(transaction.catalog())) {
      Outcome outcome = plan.decide(sorted);
      transaction.apply(plan, outcome, record.id(), record.author());
      transaction.flush();
      finish(transaction, record, plan, outcome);
    } catch (UniqueKeyNotReadyException notYet) {
      postpone(transaction, record);
    }
  }

  /**
   * Postpones the batch for ten times as long as this try took, within limits, so that retries take
   * a small share of the store's time. Later batches may overtake it.
   */
  private void postpone(WriteTransaction transaction, BatchRecord record) {
    long pause = Math.max(100, 10 * (settings.now() - startMillis));
    transaction.record(
        record.postponed(settings.now() + Math.min(pause, LONGEST_POSTPONEMENT.toMillis())));
  }

  private boolean isLarge(BatchRecord record) {
    return record.dryRunOf() == null
        && storage.drafts().isPresent()
        && settings
            .thresholds()
            .isExceeded(Threshold.LARGE_BATCH_OPERATIONS, record.status().fingerprint().count());
  }

  /** Applies a large batch. It calls {@link Draft#isBlockingAWriter} only as a keep-alive. */
  private void promoteLarge(Draft draft) {
    batch
        .read(
            rows ->
                batch
                    .record(rows)
                    .map(
                        record ->
                            Map.entry(
                                record, presorter.finish(rows, record, draft::isBlockingAWriter))))
        .ifPresent(
            found -> {
              try (SortedBatch sorted = found.getValue()) {
                promoteLarge(draft, found.getKey(), sorted);
              }
            });
  }

  private void promoteLarge(Draft draft, BatchRecord record, SortedBatch sorted) {
    // Lock the store even with no index to add, so that all later housekeeping sees the open draft.
    batch.writeWithRetries(
        null,
        draft::isBlockingAWriter,
        (transaction, ready) -> transaction.catalog().registerMissing(sorted.declared()));
    try (OptimisticBatchCommitter committer =
        batch.read(rows -> OptimisticBatchCommitter.build(rows, draft, record, sorted))) {
      batch.writeWithRetries(
          draft,
          () -> committer.catchUp(batch::read),
          (transaction, ready) ->
              transaction.finish(ready.finished(committer.conclude(transaction), settings)));
    } catch (UniqueKeyNotReadyException notYet) {
      draft.clear();
      batch.writeWithRetries(null, () -> {}, this::postpone);
    } catch (DraftConflictDetector.DraftConflictException e) {
      LOG.info(
          "Batch {} of store {} starts over under the store's lock, since {}.",
          batch.id(),
          batch.store(),
          e.getMessage());
      draft.clear();
      batch.writeWithRetries(
          draft,
          draft::isBlockingAWriter,
          (transaction, ready) -> promote(transaction, ready, sorted));
    }
  }

  /** Decides a dry run on a snapshot, so that writers wait only while its results are stored. */
  private void dryRun(BatchRecord run, String batchId) {
    List<CommitPlan> open = new ArrayList<>();
    try {
      Outcome outcome =
          batch.read(
              rows -> {
                open.add(CommitPlan.forDryRun(new IndexCatalog(rows)));
                boolean intact =
                    BatchLedger.load(rows, batchId)
                        .filter(record -> !record.status().isFinished())
                        .isPresent();
                if (!intact) {
                  return new Outcome.Discarded(
                      "Batch " + batchId + " ended before its dry run began.");
                }
                try (SortedBatch sorted =
                    presorter.fromStored(rows, batchId, run.parts(), rows::keepAlive)) {
                  return open.get(0).decide(sorted);
                }
              });
      batch.ifStillReady(
          DRY_RUN_TIMEOUT,
          (transaction, record) -> finish(transaction, record, open.get(0), outcome));
    } finally {
      open.forEach(CommitPlan::close);
    }
  }

  private void finish(
      WriteTransaction transaction, BatchRecord record, CommitPlan plan, Outcome outcome) {
    if (outcome instanceof Outcome.Applied) {
      PlanWriter.results(plan, transaction.rows(), record.id());
    }
    transaction.finish(record.finished(outcome, settings));
  }

  private void noteFailure(WriteTransaction transaction, BatchRecord record, Throwable failure) {
    if (record.failures() + 1 < MAX_ATTEMPTS) {
      transaction.record(record.failedOnce(settings.now() + RETRY_PAUSE.toMillis()));
    } else {
      String why =
          failure instanceof ProblemException problem && problem.code() == ProblemCode.STORAGE_FULL
              ? failure.getMessage()
              : "The server's log has the cause.";
      transaction.finish(
          record.finished(
              new Outcome.Discarded("Its promotion failed " + MAX_ATTEMPTS + " times. " + why),
              settings));
    }
  }
}
