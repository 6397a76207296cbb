package dev.stagebatch.internal.wire;

import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.Violation;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What the store knows about a batch id.
 *
 * @param tally the content received so far
 * @param verdict null until the batch is finished
 */
public record Outcome(String batchId, BatchState state, Tally tally, @Nullable Verdict verdict) {
  public static Outcome finished(String batchId, Tally tally, Verdict verdict) {
    BatchState state =
        verdict instanceof Verdict.Applied
            ? BatchState.COMPLETED
            : verdict instanceof Verdict.Discarded ? BatchState.DISCARDED : BatchState.REJECTED;
    return new Outcome(batchId, state, tally, verdict);
  }

  public boolean isFinished() {
    return verdict != null;
  }

  /** Returns why the batch was not applied, as a sentence. */
  public Optional<String> reason() {
    if (verdict instanceof Verdict.Violated violated) {
      Violation first = violated.violations().get(0);
      return Optional.of(
          Texts.count(violated.count(), "violation")
              + ", starting at operation "
              + first.index()
              + ": "
              + first.message());
    } else if (verdict instanceof Verdict.Conflicted conflicted) {
      return Optional.of("What it read has changed: " + Texts.some(conflicted.contended()) + ".");
    }
    return verdict instanceof Verdict.Discarded discarded
        ? Optional.of(discarded.reason())
        : Optional.empty();
  }

  public BatchStatus status() {
    return new BatchStatus(batchId, state, tally.count(), reason());
  }

  public static Outcome read(JsonIn in) {
    return OutcomeJson.read(in);
  }

  public void write(JsonOut out) {
    OutcomeJson.write(out, this);
  }
}
