package dev.stagebatch.store.commit;

import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.history.CommitWriter;
import dev.stagebatch.store.history.FollowerPositions;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.rules.CommitPlan;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.HugeValuePermits;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One write transaction on a store: turns plans and records into rows, and notes what ended. */
public final class WriteTransaction {
  private final EditBuffer buffer;
  private final RowWriter rows;
  private final IndexWriter catalog;
  private final Clock clock;
  private final List<BatchRecord> finished = new ArrayList<>();

  WriteTransaction(
      EditBuffer buffer, String store, Clock clock, HugeValuePermits.Reservation reservation) {
    this.buffer = buffer;
    this.rows = new RowWriter(buffer, store, reservation);
    this.catalog = new IndexWriter(rows);
    this.clock = clock;
  }

  public RowWriter rows() {
    return rows;
  }

  public IndexWriter catalog() {
    return catalog;
  }

  /** Tells whether it has written so much that further batches should wait for the next one. */
  public boolean isFull() {
    return buffer.hasFlushed();
  }

  /**
   * Tells whether a large batch is being built. It needs the commits since it began, and would
   * collide with upkeep of the history and of indexes.
   */
  public boolean hasDraft() {
    return buffer.hasDraft(rows.store());
  }

  public Status record(BatchRecord record) {
    rows.batches().put(record.toRow());
    return record.status();
  }

  /** Records a batch that has just ended. */
  public Status finish(BatchRecord record) {
    finished.add(record);
    return record(record);
  }

  /** Writes what the plan has decided, if that is to apply its batch. */
  public void apply(CommitPlan plan, Outcome outcome, String batchId, @Nullable String author) {
    if (outcome instanceof Outcome.Applied applied) {
      conclude(
          plan,
          applied.version() > rows.version()
              ? PlanWriter.changes(plan, catalog, applied.version())
              : null,
          batchId,
          author);
    }
  }

  /** Moves the plan's follower, and finishes its commit if it has changed anything. */
  public void conclude(
      CommitPlan plan, @Nullable CommitWriter commit, String batchId, @Nullable String author) {
    plan.follower()
        .ifPresent(follower -> FollowerPositions.move(rows, follower.name(), follower.moveTo()));
    if (commit != null) {
      commit.finish(
          rows,
          batchId,
          clock.millis(),
          author,
          plan.follower().map(ReadGuard.OnFollower::name).orElse(null));
    }
  }

  /** Writes what waits ahead of the commit, where a failure leaves no doubt about the outcome. */
  public void flush() {
    buffer.flush();
  }

  List<BatchRecord> finished() {
    return finished;
  }
}
