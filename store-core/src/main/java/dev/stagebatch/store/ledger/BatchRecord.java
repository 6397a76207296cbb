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
import dev.stagebatch.store.layout.BatchRow;
import dev.stagebatch.store.settings.EngineSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * All that is kept under a batch id.
 *
 * @param due when the scheduler should next promote, discard, clear or forget it
 * @param parts how many parts were staged; for a dry run, how many of its subject's it covers
 * @param holdsContent whether its parts have yet to be cleared
 * @param failures how often its promotion has failed
 * @param dryRunOf the batch that this one is a dry run of
 * @param author the name of the token that submitted it, while it waits to be promoted
 */
public record BatchRecord(
    Status status,
    long due,
    int parts,
    boolean holdsContent,
    int failures,
    @Nullable String dryRunOf,
    @Nullable String author) {
  /** A dry run's record exists only so that its results can be fetched. */
  private static final Duration DRY_RUN_RETENTION = Duration.ofHours(1);

  public static BatchRecord unseen(String batchId) {
    return new BatchRecord(
        new Status(batchId, BatchState.NEW, Fingerprint.EMPTY, null), 0, 0, false, 0, null, null);
  }

  /**
   * Returns the record of a drop that waits for its turn, as a submitted batch of one part does.
   */
  public static BatchRecord drop(String dropId, EngineSettings settings) {
    return new BatchRecord(
        new Status(dropId, BatchState.READY_FOR_PROCESSING, Fingerprint.DROP, null),
        atOnce(settings),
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
    return new BatchRecord(ready(id()), atOnce(settings), parts, holdsContent, 0, null, by);
  }

  public BatchRecord dryRun(String runId, EngineSettings settings) {
    return new BatchRecord(ready(runId), atOnce(settings), parts, false, 0, id(), null);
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

  public BatchRow toRow() {
    BytesOut out =
        new BytesOut()
            .int32(parts)
            .int8(holdsContent ? 1 : 0)
            .int32(failures)
            .stringOrNull(dryRunOf);
    StatusFormat.write(out, status);
    if (author != null) { // last and optional, since the upgrade takes over records that have none
      out.string(author);
    }
    return new BatchRow(id(), state() == BatchState.READY_FOR_PROCESSING, due, out.toArray());
  }

  static BatchRecord of(BatchRow row) {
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

  /** So far in the past that no node's clock can hold it back, yet in the order of arrival. */
  private static long atOnce(EngineSettings settings) {
    return settings.now() - Deadline.FOREVER.toMillis();
  }

  private Status ready(String batchId) {
    return new Status(batchId, BatchState.READY_FOR_PROCESSING, status.fingerprint(), null);
  }

  private long expiry(EngineSettings settings) {
    if (dryRunOf != null) {
      return settings.now() + DRY_RUN_RETENTION.toMillis();
    }
    // An id from a clock that runs ahead is kept until its own time marks it as expired.
    return Math.max(settings.now(), BatchIds.timeOf(id()).orElse(0L))
        + settings.retention().toMillis();
  }
}
