package dev.stagebatch.store.commit;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.store.layout.Chunks;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.rules.Mutation;
import dev.stagebatch.store.rules.Plan;
import dev.stagebatch.store.storage.EditBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** One write transaction on a store: turns plans and records into rows, and notes what ended. */
public final class WriteTransaction {
  private final EditBuffer buffer;
  private final RowWriter rows;
  private final long now;
  private final List<BatchRecord> finished = new ArrayList<>();

  WriteTransaction(EditBuffer buffer, String store, long now) {
    this.buffer = buffer;
    this.rows = new RowWriter(buffer, store);
    this.now = now;
  }

  public RowWriter rows() {
    return rows;
  }

  /** Tells whether it has written so much that no further batch may be decided in it. */
  public boolean isFull() {
    return buffer.hasFlushed();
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
  public void apply(Plan plan, Outcome outcome) {
    if (outcome instanceof Outcome.Applied applied) {
      plan.forEachMutations(
          some -> Chunks.of(some).forEach(chunk -> mutate(chunk, applied.version())));
      plan.forEachNewLinks(
          links -> {
            rows.keepAlive();
            links.forEach(rows::link);
          });
      rows.set(rows.state().withVersion(applied.version()));
    }
  }

  /** Writes what waits ahead of the commit, where a failure leaves no doubt about the outcome. */
  public void flush() {
    buffer.flush();
  }

  List<BatchRecord> finished() {
    return finished;
  }

  private void mutate(List<Mutation> mutations, long version) {
    Map<ResourceKey, Row> stored =
        rows.find(mutations.stream().filter(each -> !each.isNew()).map(Mutation::key).toList());
    for (Mutation mutation : mutations) {
      Row old = stored.get(mutation.key());
      if (mutation.dropsLinks()) {
        rows.unlink(requireNonNull(old), version, now);
      }
      if (mutation.content() == null) {
        rows.remove(requireNonNull(old), version, now);
      } else {
        rows.put(mutation.key(), version, mutation.content(), old);
      }
    }
  }
}
