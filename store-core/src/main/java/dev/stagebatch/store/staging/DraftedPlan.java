package dev.stagebatch.store.staging;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.limits.Deadline;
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
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Plans a large batch on a snapshot, and writes it to a draft, under a version that the store is
 * far from. The lock is needed only to check the last commits for collisions, and to commit.
 */
final class DraftedPlan implements AutoCloseable {
  /** The versions that are left to others, for each operation. No store commits that fast. */
  private static final int VERSIONS_PER_OPERATION = 10;

  private static final int LEAST_VERSIONS = 10 * CommitWriter.LEAST_JUMP;
  private static final Duration SHORT_CHECK = Duration.ofMillis(20);
  private static final int MOST_CHECKS = 10;

  private final Draft draft;
  private final BatchRecord record;
  private final CatalogWriter catalog;
  private final Collisions collisions;
  private final Plan plan;
  private @Nullable Outcome outcome;
  private final CommitWriter commit;
  private final Catalog snapshot;

  private DraftedPlan(Draft draft, BatchRecord record, DraftWriter writer, Rows rows, long memory) {
    this.snapshot = new Catalog(rows);
    long version =
        snapshot.rows().version()
            + Math.max(
                LEAST_VERSIONS, VERSIONS_PER_OPERATION * record.status().fingerprint().count());

    this.draft = draft;
    this.record = record;
    this.catalog =
        CatalogWriter.ofDraft(
            rows, new RowWriter(new EditBuffer(writer, List.of(), List.of()), rows.store()));
    this.commit = new CommitWriter(catalog, version);
    this.collisions = new Collisions(snapshot, memory);
    this.plan =
        new Plan(
            snapshot,
            memory,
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
  static DraftedPlan build(
      Rows snapshot, Draft draft, BatchRecord record, SortedBatch batch, long memory) {
    DraftedPlan drafted = null;
    try (DraftWriter writer = new DraftWriter(draft)) {
      drafted = new DraftedPlan(draft, record, writer, keepingAlive(writer, snapshot), memory);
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
        Deadline quick = Deadline.after(SHORT_CHECK);
        DraftWriter.giveWay(draft);
        draft.prepare();
        reader.accept(this::check);
        if (!quick.hasPassed()) {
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
      if (changesAnything && transaction.rows().version() >= applied.version()) {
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
    try (DraftWriter alive = new DraftWriter(draft)) {
      collisions.check(new Catalog(keepingAlive(alive, now)));
      return true;
    }
  }

  private static Rows keepingAlive(DraftWriter writer, Rows rows) {
    return new Rows(writer.keptAliveBy(rows.snapshot()), rows.store());
  }
}
