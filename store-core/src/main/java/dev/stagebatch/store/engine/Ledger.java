package dev.stagebatch.store.engine;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.wire.BatchIds;
import dev.stagebatch.internal.wire.Code;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Refusal;
import dev.stagebatch.internal.wire.Tally;
import dev.stagebatch.internal.wire.Texts;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.StoreState;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Looks batch ids up, and holds each to the one content and the one outcome that it names. */
final class Ledger {
  private Ledger() {}

  static Map<String, BatchRecord> load(Snapshot snapshot, Collection<String> batchIds) {
    Map<String, BatchRecord> records = new HashMap<>();
    snapshot.batches(batchIds).forEach((id, row) -> records.put(id, BatchRecord.of(row)));
    return records;
  }

  static Optional<BatchRecord> load(Snapshot snapshot, String batchId) {
    return Optional.ofNullable(load(snapshot, List.of(batchId)).get(batchId));
  }

  /** Returns the record, or nothing if it is certain that the id was never seen. */
  static Optional<BatchRecord> find(Snapshot snapshot, String batchId, EngineSettings settings) {
    Optional<BatchRecord> record = load(snapshot, batchId);
    if (record.isEmpty()) {
      refuseIfExpired(batchId, snapshot.state(), settings);
    }
    return record;
  }

  static BatchRecord require(Snapshot snapshot, String batchId, EngineSettings settings) {
    return find(snapshot, batchId, settings)
        .orElseThrow(
            () ->
                new Refusal(
                    Code.UNKNOWN_BATCH,
                    "The store knows no batch "
                        + batchId
                        + ". Append a part first; an empty one will do."));
  }

  /** The store's own mark also holds after the retention is raised, or between nodes' clocks. */
  static void refuseIfExpired(String batchId, StoreState state, EngineSettings settings) {
    long made = BatchIds.timeOf(batchId).orElse(Long.MAX_VALUE);
    if (made <= state.forgottenUntil() || made < settings.now() - settings.retention().toMillis()) {
      throw new Refusal(
          Code.ID_EXPIRED,
          "Batch id "
              + batchId
              + " has expired: it was made at "
              + Instant.ofEpochMilli(made)
              + ", and outcomes that old are not kept. If it is new, correct the client's clock.");
    }
  }

  /** Returns the recorded outcome to a request that repeats the content, and refuses any other. */
  static Outcome repeat(BatchRecord record, Tally content) {
    if (record.state() != BatchState.DISCARDED) {
      requireSame(record, content);
    }
    if (record.state() == BatchState.NEW) {
      throw new Refusal(
          Code.WRONG_STATE, "Batch " + record.id() + " is being staged. Submit or discard it.");
    }
    return record.outcome();
  }

  static void requireSame(BatchRecord record, Tally content) {
    Tally recorded = record.outcome().tally();
    if (!recorded.equals(content) || record.rehearses() != null) {
      throw new Refusal(
          Code.ID_REUSED,
          "Batch id "
              + record.id()
              + " was already used for other content, of "
              + Texts.count(recorded.count(), "operation")
              + "; this has "
              + content.count()
              + ". Use a new id.");
    }
  }
}
