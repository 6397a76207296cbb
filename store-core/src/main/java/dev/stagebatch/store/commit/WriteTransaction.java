package dev.stagebatch.store.commit;

import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.history.FollowerPositions;
import dev.stagebatch.store.history.RowAndHistoryWriter;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.Sequences;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.rules.CommitPlan;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.HugeValuePermits;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One write transaction on a store. It stores the changes of one or more batches, and remembers
 * which batches finished in it.
 */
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

  /** Returns whether the edit buffer has overflowed, so more batches need a new transaction. */
  public boolean isFull() {
    return buffer.hasFlushed();
  }

  /**
   * Returns whether a large batch is being written ahead of its commit, to a {@code Draft}. That
   * batch needs the history since its snapshot, and conflicts with index changes, so pruning the
   * history and changing indexes must wait.
   */
  public boolean hasDraft() {
    return buffer.hasDraft(rows.store());
  }

  public Status record(BatchRecord record) {
    rows.batches().put(record.toRow());
    return record.status();
  }

  /** Stores the record of a batch that has just ended, and notes it for the listener. */
  public Status finish(BatchRecord record) {
    finished.add(record);
    return record(record);
  }

  /** Writes the plan's changes if the outcome is that the batch applies. */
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

  /**
   * Advances the follower and raises the sequences that the batch names, if any, and records the
   * commit in the history. Pass a null {@code commit} if the batch changed nothing.
   */
  public void conclude(
      CommitPlan plan,
      @Nullable RowAndHistoryWriter commit,
      String batchId,
      @Nullable String author) {
    plan.follower()
        .ifPresent(follower -> FollowerPositions.move(rows, follower.name(), follower.moveTo()));
    plan.forEachSequence((name, last) -> Sequences.raise(rows, name, last));
    if (commit != null) {
      commit.finish(
          rows,
          batchId,
          clock.millis(),
          author,
          plan.follower().map(ReadGuard.OnFollower::name).orElse(null));
    }
  }

  /** Writes the buffered edits now, since a failure before the commit is certain to roll back. */
  public void flush() {
    buffer.flush();
  }

  List<BatchRecord> finished() {
    return finished;
  }
}
