package dev.stagebatch.store.ledger;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.format.StatusFormat;
import dev.stagebatch.store.layout.BatchRecordRow;
import dev.stagebatch.store.settings.EngineSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Everything that the store records about one batch id.
 *
 * @param due when to next apply or discard the batch, or delete its parts or this record
 * @param parts the number of staged parts; for a dry run, the number of parts that it tests
 * @param holdsContent whether the contents of the parts have yet to be deleted
 * @param failures how many attempts to apply the staged batch have failed
 * @param dryRunOf the id of the tested batch, if this record describes a dry run
 * @param author the name of the token that submitted the batch, kept until the batch finishes
 */
public record BatchRecord(
    Status status,
    long due,
    int parts,
    boolean holdsContent,
    int failures,
    @Nullable String dryRunOf,
    @Nullable String author) {
  /** A dry run's record is kept only briefly, since it exists just for fetching the results. */
  private static final Duration DRY_RUN_RETENTION = Duration.ofHours(1);

  public static BatchRecord unseen(String batchId) {
    return new BatchRecord(
        new Status(batchId, BatchState.NEW, Fingerprint.EMPTY, null), 0, 0, false, 0, null, null);
  }

  /** Returns the record that queues a request to drop the store, as a submitted one-part batch. */
  public static BatchRecord drop(String dropId, EngineSettings settings) {
    return new BatchRecord(
        new Status(dropId, BatchState.READY_FOR_PROCESSING, Fingerprint.DROP, null),
        dueImmediately(settings),
        1,
        true,
        0,
        null,
        null);
  }

  public String id() {
    return status.batchId();
  }

  public BatchState state() {
    return status.state();
  }

  public BatchRecord withPart(Fingerprint fingerprint, EngineSettings settings) {
    return new BatchRecord(
        new Status(id(), BatchState.NEW, fingerprint, null),
        settings.now() + settings.idleTimeout().toMillis(),
        parts + 1,
        true,
        0,
        null,
        null);
  }

  public BatchRecord submitted(@Nullable String by, EngineSettings settings) {
    return new BatchRecord(ready(id()), dueImmediately(settings), parts, holdsContent, 0, null, by);
  }

  public BatchRecord dryRun(String runId, EngineSettings settings) {
    return new BatchRecord(ready(runId), dueImmediately(settings), parts, false, 0, id(), null);
  }

  public BatchRecord postponed(long nextTry) {
    return new BatchRecord(status, nextTry, parts, holdsContent, failures, dryRunOf, author);
  }

  public BatchRecord failedOnce(long nextTry) {
    return new BatchRecord(status, nextTry, parts, holdsContent, failures + 1, dryRunOf, author);
  }

  public BatchRecord finished(Fingerprint fingerprint, Outcome outcome, EngineSettings settings) {
    long next = holdsContent ? settings.now() : expiry(settings);
    return new BatchRecord(
        Status.finished(id(), fingerprint, outcome),
        next,
        parts,
        holdsContent,
        failures,
        dryRunOf,
        null);
  }

  public BatchRecord finished(Outcome outcome, EngineSettings settings) {
    return finished(status.fingerprint(), outcome, settings);
  }

  public BatchRecord cleared(EngineSettings settings) {
    return new BatchRecord(status, expiry(settings), parts, false, failures, dryRunOf, null);
  }

  public BatchRecordRow toRow() {
    BytesOut out =
        new BytesOut()
            .int32(parts)
            .int8(holdsContent ? 1 : 0)
            .int32(failures)
            .stringOrNull(dryRunOf);
    StatusFormat.write(out, status);
    if (author != null) { // last and optional, because records from storage format 1 have none
      out.string(author);
    }
    return new BatchRecordRow(id(), state() == BatchState.READY_FOR_PROCESSING, due, out.toArray());
  }

  static BatchRecord of(BatchRecordRow row) {
    BytesIn in = new BytesIn(row.body());
    int parts = in.int32();
    boolean holdsContent = in.flag();
    int failures = in.int32();
    String dryRunOf = in.stringOrNull();
    return new BatchRecord(
        StatusFormat.read(row.id(), in),
        row.due(),
        parts,
        holdsContent,
        failures,
        dryRunOf,
        in.hasMore() ? in.string() : null);
  }

  /** Returns now minus 100 years: overdue on every node's clock, yet in order of arrival. */
  private static long dueImmediately(EngineSettings settings) {
    return settings.now() - Deadline.FOREVER.toMillis();
  }

  private Status ready(String batchId) {
    return new Status(batchId, BatchState.READY_FOR_PROCESSING, status.fingerprint(), null);
  }

  private long expiry(EngineSettings settings) {
    if (dryRunOf != null) {
      return settings.now() + DRY_RUN_RETENTION.toMillis();
    }
    // If the id contains a creation time in the future, count the retention period from then.
    return Math.max(settings.now(), BatchIds.timeOf(id()).orElse(0L))
        + settings.retention().toMillis();
  }
}
