package dev.stagebatch.store.staging;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.store.commit.PlanWriter;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.history.CommitWriter;
import dev.stagebatch.store.index.Catalog;
import dev.stagebatch.store.index.CatalogWriter;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.rules.Collisions;
import dev.stagebatch.store.rules.Plan;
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
final class DraftedPlan implements AutoCloseable {

  private static final int OPERATIONS_PER_GAP = 100_000;
  private static final int MOST_CHECKS = 10;

  private final Draft draft;
  private final BatchRecord record;
  private final CatalogWriter catalog;
  private final Collisions collisions;
  private final Plan plan;
  private @Nullable Outcome outcome;
  private final CommitWriter commit;
  private final Catalog snapshot;
  private final Thresholds thresholds;

  private DraftedPlan(Draft draft, BatchRecord record, DraftWriter writer, Rows rows) {
    this.snapshot = new Catalog(rows);
    long gap = rows.thresholds().get(Threshold.DRAFT_VERSION_GAP);
    long version =
        rows.version()
            + Math.max(gap, gap * record.status().fingerprint().count() / OPERATIONS_PER_GAP);

    this.thresholds = rows.thresholds();
    this.draft = draft;
    this.record = record;
    this.catalog =
        CatalogWriter.ofDraft(
            rows, new RowWriter(new EditBuffer(writer, thresholds), rows.store()));
    this.commit = new CommitWriter(catalog, version);
    this.collisions = new Collisions(snapshot);
    this.plan =
        new Plan(
            snapshot,
            new Plan.Ahead(
                version,
                collisions,
                (mutation, stored) ->
                    commit.change(
                        mutation.key(), stored, mutation.content(), mutation.dropsLinks())));
  }

  /**
   * Decides the batch, and writes all that it can ahead. The store must have its indexes already.
   */
  static DraftedPlan build(Rows snapshot, Draft draft, BatchRecord record, SortedBatch batch) {
    DraftedPlan drafted = null;
    try (DraftWriter writer = new DraftWriter(draft, snapshot.thresholds())) {
      drafted = new DraftedPlan(draft, record, writer, keepingAlive(writer, snapshot));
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
  void catchUp(Consumer<Function<Rows, Boolean>> reader) {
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
        throw new Collisions.CollisionException("the store has passed its version");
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
      throw new Collisions.CollisionException("one of its indexes has been dropped");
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

  private boolean check(Rows now) {
    try (DraftWriter alive = new DraftWriter(draft, thresholds)) {
      collisions.check(new Catalog(keepingAlive(alive, now)));
      return true;
    }
  }

  private static Rows keepingAlive(DraftWriter writer, Rows rows) {
    return new Rows(
        writer.keptAliveBy(rows.snapshot()), rows.store(), rows.thresholds(), rows.reservation());
  }
}
