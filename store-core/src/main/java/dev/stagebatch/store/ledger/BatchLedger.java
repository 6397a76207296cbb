package dev.stagebatch.store.ledger;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreState;
import dev.stagebatch.store.settings.EngineSettings;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/** Looks batch ids up, and holds each to the one content and the one outcome that it names. */
public final class BatchLedger {
  private BatchLedger() {}

  public static Optional<BatchRecord> load(RowReader rows, String batchId) {
    return rows.batches().find(batchId).map(BatchRecord::of);
  }

  /**
   * Streams, by id, the batches that are staged or submitted. Only those keep their content for
   * long.
   */
  public static Stream<BatchRecord> unfinished(RowReader rows, String after) {
    return ChunkedReads.names(rows.snapshot(), () -> Table.PART_CONTENT.key(rows.store()), after)
        .flatMap(id -> load(rows, id).stream())
        .filter(record -> !record.status().isFinished());
  }

  /** Returns the record, or nothing if it is certain that the id was never seen. */
  public static Optional<BatchRecord> find(
      RowReader rows, String batchId, EngineSettings settings) {
    Optional<BatchRecord> record = load(rows, batchId);
    if (record.isEmpty()) {
      refuseIfExpired(batchId, rows.state(), settings);
    }
    return record;
  }

  public static BatchRecord require(RowReader rows, String batchId, EngineSettings settings) {
    return find(rows, batchId, settings)
        .orElseThrow(
            () ->
                new ProblemException(
                    ProblemCode.UNKNOWN_BATCH,
                    "The store knows no batch "
                        + batchId
                        + ". Append a part first; an empty one will do."));
  }

  /** The store's own mark also holds after the retention is raised, or between nodes' clocks. */
  public static void refuseIfExpired(String batchId, StoreState state, EngineSettings settings) {
    long made = BatchIds.timeOf(batchId).orElse(Long.MAX_VALUE);
    if (made <= state.forgottenUntil() || made < settings.now() - settings.retention().toMillis()) {
      throw new ProblemException(
          ProblemCode.ID_EXPIRED,
          "Batch id "
              + batchId
              + " has expired: it was made at "
              + Instant.ofEpochMilli(made)
              + ", and outcomes that old are not kept. If it is new, correct the client's clock.");
    }
  }

  /** Returns the recorded outcome to a request that repeats the content, and refuses any other. */
  public static Status repeat(BatchRecord record, Fingerprint content) {
    if (record.state() != BatchState.DISCARDED) {
      requireSame(record, content);
    }
    if (record.state() == BatchState.NEW) {
      throw new ProblemException(
          ProblemCode.WRONG_STATE,
          "Batch " + record.id() + " is being staged. Submit or discard it.");
    }
    return record.status();
  }

  public static void requireSame(BatchRecord record, Fingerprint content) {
    Fingerprint recorded = record.status().fingerprint();
    if (!recorded.equals(content) || record.dryRunOf() != null) {
      throw new ProblemException(
          ProblemCode.ID_REUSED,
          "Batch id "
              + record.id()
              + " was already used for other content, of "
              + SafeText.count(recorded.count(), "operation")
              + "; this has "
              + content.count()
              + ". Use a new id, unless this repeats that batch from another version of your service.");
    }
  }
}
