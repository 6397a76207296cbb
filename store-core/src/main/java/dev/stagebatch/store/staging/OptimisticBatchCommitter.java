package dev.stagebatch.store.staging;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.commit.PlanWriter;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.history.RowAndHistoryWriter;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.rules.CommitPlan;
import dev.stagebatch.store.rules.DraftConflictDetector;
import dev.stagebatch.store.rules.SortedBatch;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.EditBuffer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Commits a large batch through a {@link Draft}, whose edits stay invisible until it commits. The
 * store's lock is needed only for a last conflict check and the commit itself. For example:
 *
 * <ol>
 *   <li>The store is at version 500. {@link #build} plans 200,000 new orders on a snapshot, and
 *       writes them to the draft without the lock. Every row carries its version, so the batch
 *       picks one in advance that other commits will not reach: 2,000,500.
 *   <li>Meanwhile, small commits 501 and 502 update products that the batch does not touch. {@link
 *       #catchUp} checks both, still without the lock, and finds no conflict.
 *   <li>Commit 503 lands. Under the lock, {@link #conclude} has only 503 left to check. The draft
 *       commits, and the store's version jumps from 503 to 2,000,500.
 * </ol>
 *
 * <p>Had commit 502 deleted a customer that one of the orders refers to, the check would have
 * thrown. {@link StagedBatchPromotion} would then clear the draft and plan again under the lock.
 */
final class OptimisticBatchCommitter implements AutoCloseable {

  private static final int OPERATIONS_PER_GAP = 100_000;
  private static final int MAX_CHECKS = 10;

  private final Draft draft;
  private final BatchRecord record;
  private final IndexWriter catalog;
  private final DraftConflictDetector conflicts;
  private final CommitPlan plan;
  private @Nullable Outcome outcome;
  private final RowAndHistoryWriter commit;
  private final IndexCatalog snapshot;
  private final Thresholds thresholds;

  private OptimisticBatchCommitter(
      Draft draft, BatchRecord record, BackgroundDraftWriter writer, RowReader rows) {
    this.snapshot = new IndexCatalog(rows);
    long gap = rows.thresholds().get(Threshold.DRAFT_VERSION_GAP);
    long version =
        rows.version()
            + Math.max(gap, gap * record.status().fingerprint().count() / OPERATIONS_PER_GAP);

    this.thresholds = rows.thresholds();
    this.draft = draft;
    this.record = record;
    this.catalog =
        IndexWriter.ofDraft(rows, new RowWriter(new EditBuffer(writer, thresholds), rows.store()));
    this.commit = new RowAndHistoryWriter(catalog, version);
    this.conflicts = new DraftConflictDetector(snapshot);
    this.plan =
        CommitPlan.forDraft(
            snapshot,
            version,
            conflicts,
            (mutation, stored) ->
                commit.change(mutation.key(), stored, mutation.content(), mutation.dropsLinks()));
  }

  /** Plans the batch and writes it to the {@link Draft}. The batch's indexes must be registered. */
  static OptimisticBatchCommitter build(
      RowReader snapshot, Draft draft, BatchRecord record, SortedBatch batch) {
    OptimisticBatchCommitter committer = null;
    try (BackgroundDraftWriter writer = new BackgroundDraftWriter(draft, snapshot.thresholds())) {
      committer =
          new OptimisticBatchCommitter(draft, record, writer, keepingAlive(writer, snapshot));
      committer.write(batch);
      if (!(committer.outcome instanceof Outcome.Applied)) {
        writer.clear();
      }
    } catch (RuntimeException | Error e) {
      if (committer != null) {
        committer.close();
      }
      throw e;
    }
    return committer;
  }

  /**
   * Checks recent commits for conflicts without the store's lock, so that few are left to check
   * under it. The check is repeated on a new snapshot until one round is quick, at most ten times.
   */
  void catchUp(Consumer<Function<RowReader, Boolean>> onNewSnapshot) {
    if (outcome instanceof Outcome.Applied) {
      for (int i = 0; i < MAX_CHECKS; i++) {
        long startNanos = System.nanoTime();
        BackgroundDraftWriter.failIfBlockingAWriter(draft);
        draft.prepare();
        onNewSnapshot.accept(this::check);
        if (!thresholds.hasElapsed(Threshold.DRAFT_CHECK_MILLIS, startNanos)) {
          return;
        }
      }
    }
  }

  /**
   * Finishes the commit under the store's lock. A rejected batch needs no conflict check: its
   * snapshot was taken after the submit, so the rejection counts as made at that snapshot.
   */
  Outcome conclude(WriteTransaction transaction) {
    if (outcome instanceof Outcome.Applied applied) {
      conflicts.check(transaction.catalog());
      boolean changesAnything = Outcome.Applied.changesAnything(applied.counts());
      // The threshold check below is redundant: it only lets tests count this case.
      long versionsTaken = transaction.rows().version() - snapshot.rows().version();
      if (changesAnything
          && thresholds.isReached(Threshold.DRAFT_VERSION_GAP, versionsTaken)
          && transaction.rows().version() >= applied.version()) {
        throw new DraftConflictDetector.DraftConflictException("the store has passed its version");
      }
      transaction.catalog().adopt(catalog);
      transaction.conclude(plan, changesAnything ? commit : null, record.id(), record.author());
    }
    return requireNonNull(outcome);
  }

  @Override
  public void close() {
    plan.close();
    conflicts.close();
  }

  private void write(SortedBatch batch) {
    if (!snapshot.unregistered(batch.declared()).isEmpty()) {
      throw new DraftConflictDetector.DraftConflictException("one of its indexes has been dropped");
    }
    outcome = plan.decide(batch);
    if (outcome instanceof Outcome.Applied) {
      RowWriter rows = catalog.rows();
      conflicts.addGuards(batch);
      PlanWriter.links(plan, rows);
      PlanWriter.results(plan, rows, record.id());
      rows.buffer().flush();
    }
  }

  private boolean check(RowReader now) {
    try (BackgroundDraftWriter writer = new BackgroundDraftWriter(draft, thresholds)) {
      conflicts.check(new IndexCatalog(keepingAlive(writer, now)));
      return true;
    }
  }

  private static RowReader keepingAlive(BackgroundDraftWriter writer, RowReader rows) {
    return new RowReader(
        writer.keptAliveBy(rows.snapshot()), rows.store(), rows.thresholds(), rows.reservation());
  }
}
