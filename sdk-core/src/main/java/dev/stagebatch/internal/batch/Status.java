package dev.stagebatch.internal.batch;

import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.StoreException;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What the store knows about a batch id.
 *
 * @param fingerprint the fingerprint of the content received so far
 * @param outcome null until the batch is finished
 */
public record Status(
    String batchId, BatchState state, Fingerprint fingerprint, @Nullable Outcome outcome) {
  public static Status finished(String batchId, Fingerprint fingerprint, Outcome outcome) {
    BatchState state =
        outcome instanceof Outcome.Applied
            ? BatchState.COMPLETED
            : outcome instanceof Outcome.Discarded ? BatchState.DISCARDED : BatchState.REJECTED;
    return new Status(batchId, state, fingerprint, outcome);
  }

  public boolean isFinished() {
    return outcome != null;
  }

  public boolean isDrop() {
    return fingerprint.equals(Fingerprint.DROP);
  }

  /** Returns why the batch was not applied, as a sentence. */
  public Optional<String> reason() {
    if (outcome instanceof Outcome.Violated violated) {
      Violation first = violated.violations().get(0);
      return Optional.of(
          SafeText.count(violated.count(), "violation")
              + ", starting at operation "
              + first.index()
              + ": "
              + first.message());
    } else if (outcome instanceof Outcome.Conflicted conflicted) {
      return Optional.of(
          "What it read has changed: " + SafeText.abbreviatedList(conflicted.conflictKeys()) + ".");
    }
    return outcome instanceof Outcome.Discarded discarded
        ? Optional.of(discarded.reason())
        : Optional.empty();
  }

  /** Returns this finished batch's outcome if it was applied, or else throws {@link #failure}. */
  public Outcome.Applied applied() {
    if (outcome instanceof Outcome.Applied applied) {
      return applied;
    }
    throw failure();
  }

  /** Returns the exception that reports why this finished batch was not applied. */
  public StoreException failure() {
    if (outcome instanceof Outcome.Violated violated) {
      Violation first = violated.violations().get(0);
      return violated.isCondition()
          ? new ConditionFailedException(
              "Batch %s was rejected and nothing was changed. Operation %s: %s"
                  .formatted(batchId, first.index(), first.message()),
              first.index(),
              first.key())
          : ApiInternals.get().rejection(batchId, violated);
    }
    String reason = reason().orElse("");
    return outcome instanceof Outcome.Conflicted
        ? new TransactionConflictException("Batch " + batchId + " was not applied. " + reason)
        : new BatchStateException(
            "Batch " + batchId + " was discarded and will never be applied. " + reason);
  }

  public BatchStatus toBatchStatus() {
    return new BatchStatus(batchId, state, fingerprint.count(), reason());
  }

  public static Status read(JsonIn in) {
    return StatusJson.read(in);
  }

  public void write(JsonOut out) {
    StatusJson.write(out, this);
  }
}
