package dev.stagebatch.store.engine;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.wire.BatchIds;
import dev.stagebatch.internal.wire.BytesOut;
import dev.stagebatch.internal.wire.Deadline;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Tally;
import dev.stagebatch.internal.wire.Verdict;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.format.OutcomeFormat;
import dev.stagebatch.store.storage.BatchRow;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * All that is kept under a batch id.
 *
 * @param due when the scheduler should next promote, discard, clear or forget it
 * @param parts how many parts were staged; for a rehearsal, how many of its subject's it covers
 * @param holdsContent whether its parts have yet to be cleared
 * @param failures how often its promotion has failed
 * @param rehearses the batch that this one is a dry run of
 */
record BatchRecord(
    Outcome outcome,
    long due,
    int parts,
    boolean holdsContent,
    int failures,
    @Nullable String rehearses) {
  /** A rehearsal's record exists only so that its results can be fetched. */
  private static final Duration REHEARSAL_RETENTION = Duration.ofHours(1);

  static BatchRecord unseen(String batchId) {
    return new BatchRecord(
        new Outcome(batchId, BatchState.NEW, Tally.EMPTY, null), 0, 0, false, 0, null);
  }

  String id() {
    return outcome.batchId();
  }

  BatchState state() {
    return outcome.state();
  }

  BatchRecord withPart(Tally tally, EngineSettings settings) {
    return new BatchRecord(
        new Outcome(id(), BatchState.NEW, tally, null),
        settings.now() + settings.idleTimeout().toMillis(),
        parts + 1,
        true,
        0,
        null);
  }

  BatchRecord submitted(EngineSettings settings) {
    return new BatchRecord(ready(id()), atOnce(settings), parts, holdsContent, 0, null);
  }

  BatchRecord rehearsal(String runId, EngineSettings settings) {
    return new BatchRecord(ready(runId), atOnce(settings), parts, false, 0, id());
  }

  BatchRecord failedOnce(long nextTry) {
    return new BatchRecord(outcome, nextTry, parts, holdsContent, failures + 1, rehearses);
  }

  BatchRecord finished(Tally tally, Verdict verdict, EngineSettings settings) {
    long next = holdsContent ? settings.now() : expiry(settings);
    return new BatchRecord(
        Outcome.finished(id(), tally, verdict), next, parts, holdsContent, failures, rehearses);
  }

  BatchRecord finished(Verdict verdict, EngineSettings settings) {
    return finished(outcome.tally(), verdict, settings);
  }

  BatchRecord cleared(EngineSettings settings) {
    return new BatchRecord(outcome, expiry(settings), parts, false, failures, rehearses);
  }

  BatchRow toRow() {
    BytesOut out =
        new BytesOut()
            .int32(parts)
            .int8(holdsContent ? 1 : 0)
            .int32(failures)
            .string(rehearses == null ? "" : rehearses);
    OutcomeFormat.write(out, outcome);
    return new BatchRow(id(), state(), due, out.toArray());
  }

  static BatchRecord of(BatchRow row) {
    BytesIn in = new BytesIn(row.body());
    int parts = in.int32();
    boolean holdsContent = in.flag();
    int failures = in.int32();
    String rehearses = in.string();
    return new BatchRecord(
        OutcomeFormat.read(row.id(), in),
        row.due(),
        parts,
        holdsContent,
        failures,
        rehearses.isEmpty() ? null : rehearses);
  }

  /** So far in the past that no node's clock can hold it back, yet in the order of arrival. */
  private static long atOnce(EngineSettings settings) {
    return settings.now() - Deadline.FOREVER.toMillis();
  }

  private Outcome ready(String batchId) {
    return new Outcome(batchId, BatchState.READY_FOR_PROCESSING, outcome.tally(), null);
  }

  private long expiry(EngineSettings settings) {
    if (rehearses != null) {
      return settings.now() + REHEARSAL_RETENTION.toMillis();
    }
    // An id from a clock that runs ahead is kept until its own time marks it as expired.
    return Math.max(settings.now(), BatchIds.timeOf(id()).orElse(0L))
        + settings.retention().toMillis();
  }
}
