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
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.settings.EngineSettings;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/** Looks up batch records, and ensures that a batch id has only one content and one outcome. */
public final class BatchLedger {
  private BatchLedger() {}

  public static Optional<BatchRecord> load(RowReader rows, String batchId) {
    return rows.batches().find(batchId).map(BatchRecord::of);
  }

  /**
   * Streams the staged and submitted batches in id order. It searches the table of part contents,
   * which is cheap because a finished batch's parts are soon cleared.
   */
  public static Stream<BatchRecord> unfinished(RowReader rows, String after) {
    return ChunkedReads.names(rows.snapshot(), () -> Table.PART_CONTENT.key(rows.store()), after)
        .flatMap(id -> load(rows, id).stream())
        .filter(record -> !record.status().isFinished());
  }

  /** Returns the record, or empty for an unused id. Throws if its record may have expired. */
  public static Optional<BatchRecord> find(
      RowReader rows, String batchId, EngineSettings settings) {
    Optional<BatchRecord> record = load(rows, batchId);
    if (record.isEmpty()) {
      refuseIfExpired(batchId, rows.counters(), settings);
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

  /**
   * Throws if the id is so old that its outcome may have been forgotten. It checks {@link
   * StoreCounters#forgottenUntil} as well as the id's age, in case the retention period has been
   * raised or the nodes' clocks differ.
   */
  public static void refuseIfExpired(
      String batchId, StoreCounters counters, EngineSettings settings) {
    long createdAt = BatchIds.timeOf(batchId).orElse(Long.MAX_VALUE);
    if (createdAt <= counters.forgottenUntil()
        || createdAt < settings.now() - settings.retention().toMillis()) {
      throw new ProblemException(
          ProblemCode.ID_EXPIRED,
          "Batch id "
              + batchId
              + " has expired: it was made at "
              + Instant.ofEpochMilli(createdAt)
              + ", and outcomes that old are not kept. If it is new, correct the client's clock.");
    }
  }

  /** Returns the status for a resent batch. Throws if it differs, or is still being staged. */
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
