package dev.stagebatch.store.staging;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.commit.PlanWriter;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.history.CommitWriter;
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
 * Plans a large batch on a snapshot, and writes it to a draft, under a version that the store is
 * far from. The lock is needed only to check the last commits for collisions, and to commit.
 */
final class DraftCommitter implements AutoCloseable {

  private static final int OPERATIONS_PER_GAP = 100_000;
  private static final int MOST_CHECKS = 10;

  private final Draft draft;
  private final BatchRecord record;
  private final IndexWriter catalog;
  private final DraftConflictDetector collisions;
  private final CommitPlan plan;
  private @Nullable Outcome outcome;
  private final CommitWriter commit;
  private final IndexCatalog snapshot;
  private final Thresholds thresholds;

  private DraftCommitter(Draft draft, BatchRecord record, DraftWriter writer, RowReader rows) {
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
    this.commit = new CommitWriter(catalog, version);
    this.collisions = new DraftConflictDetector(snapshot);
    this.plan =
        CommitPlan.forDraft(
            snapshot,
            version,
            collisions,
            (mutation, stored) ->
                commit.change(mutation.key(), stored, mutation.content(), mutation.dropsLinks()));
  }

  /**
   * Decides the batch, and writes all that it can ahead. The store must have its indexes already.
   */
  static DraftCommitter build(
      RowReader snapshot, Draft draft, BatchRecord record, SortedBatch batch) {
    DraftCommitter drafted = null;
    try (DraftWriter writer = new DraftWriter(draft, snapshot.thresholds())) {
      drafted = new DraftCommitter(draft, record, writer, keepingAlive(writer, snapshot));
      drafted.write(batch);
      if (!(drafted.outcome instanceof Outcome.Applied)) {
        writer.clear();
      }
    } catch (RuntimeException | Error e) {
      if (drafted != null) {
        drafted.close();
      }
      throw e;
    }
    return drafted;
  }

  /** Leaves as little as it can to do under the lock. The reader runs work on a new snapshot. */
  void catchUp(Consumer<Function<RowReader, Boolean>> reader) {
    if (outcome instanceof Outcome.Applied) {
      for (int i = 0; i < MOST_CHECKS; i++) {
        long startNanos = System.nanoTime();
        DraftWriter.giveWay(draft);
        draft.prepare();
        reader.accept(this::check);
        if (!thresholds.hasElapsed(Threshold.DRAFT_CHECK_MILLIS, startNanos)) {
          return;
        }
      }
    }
  }

  /**
   * A rejection needs no check: the snapshot was taken after the submit, and is its place in time.
   */
  Outcome conclude(WriteTransaction transaction) {
    if (outcome instanceof Outcome.Applied applied) {
      collisions.check(transaction.catalog());
      boolean changesAnything = Outcome.Applied.changesAnything(applied.counts());
      // The threshold follows from the last condition. It is asked so that the crossing is counted.
      long versionsTaken = transaction.rows().version() - snapshot.rows().version();
      if (changesAnything
          && thresholds.isReached(Threshold.DRAFT_VERSION_GAP, versionsTaken)
          && transaction.rows().version() >= applied.version()) {
        throw new DraftConflictDetector.CollisionException("the store has passed its version");
      }
      transaction.catalog().adopt(catalog);
      transaction.conclude(plan, changesAnything ? commit : null, record.id(), record.author());
    }
    return requireNonNull(outcome);
  }

  @Override
  public void close() {
    plan.close();
    collisions.close();
  }

  private void write(SortedBatch batch) {
    if (!snapshot.lacking(batch.declared()).isEmpty()) {
      throw new DraftConflictDetector.CollisionException("one of its indexes has been dropped");
    }
    outcome = plan.decide(batch);
    if (outcome instanceof Outcome.Applied) {
      RowWriter rows = catalog.rows();
      collisions.keep(batch);
      PlanWriter.links(plan, rows);
      PlanWriter.results(plan, rows, record.id());
      rows.buffer().flush();
    }
  }

  private boolean check(RowReader now) {
    try (DraftWriter alive = new DraftWriter(draft, thresholds)) {
      collisions.check(new IndexCatalog(keepingAlive(alive, now)));
      return true;
    }
  }

  private static RowReader keepingAlive(DraftWriter writer, RowReader rows) {
    return new RowReader(
        writer.keptAliveBy(rows.snapshot()), rows.store(), rows.thresholds(), rows.reservation());
  }
}
