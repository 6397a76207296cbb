package dev.stagebatch.internal.staging;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.internal.wire.BatchIds;
import dev.stagebatch.internal.wire.Deadline;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Store;
import dev.stagebatch.internal.wire.Verdict;
import java.time.Duration;
import java.util.Optional;

/** Follows a batch to its end, and turns a "no" into the exception for it. */
public final class Outcomes {
  private static final Duration POLL = Duration.ofSeconds(5);

  /** How long past its limit a wait may take to hear the last answer. */
  private static final Duration GRACE = Duration.ofSeconds(1);

  private Outcomes() {}

  /** Returns the verdict of a batch that was applied, and throws for any other finished one. */
  public static Verdict.Applied applied(Outcome outcome) {
    if (outcome.verdict() instanceof Verdict.Applied applied) {
      return applied;
    }
    throw failure(outcome);
  }

  static StoreException failure(Outcome outcome) {
    if (outcome.verdict() instanceof Verdict.Violated violated) {
      return new BatchRejectedException(outcome.batchId(), violated.violations(), violated.count());
    }
    String reason = outcome.reason().orElse("");
    return outcome.verdict() instanceof Verdict.Conflicted
        ? new TransactionConflictException(
            "Batch " + outcome.batchId() + " was not applied. " + reason)
        : new BatchStateException(
            "Batch " + outcome.batchId() + " was discarded and will never be applied. " + reason);
  }

  static Outcome await(Store store, Outcome latest) {
    return latest.isFinished() ? latest : await(store, latest.batchId(), Deadline.FOREVER, true);
  }

  /**
   * Polls until the batch is finished.
   *
   * @param submitted whether the store is known to have had the batch, so that losing sight of it
   *     proves nothing
   */
  static Outcome await(Store store, String batchId, Duration limit, boolean submitted) {
    Deadline deadline = Deadline.after(limit);
    while (true) {
      Duration wait = deadline.remaining(POLL);
      Optional<Outcome> latest =
          poll(
              store.within(deadline.remaining().minus(wait).plus(GRACE)), batchId, wait, submitted);
      if (latest.isEmpty()) {
        throw submitted
            ? new OutcomeUnknownException(batchId, "The store has lost its record.", null)
            : new BatchStateException(
                "The store knows no batch " + batchId + ", so there is nothing to wait for.");
      } else if (latest.get().isFinished()) {
        return latest.get();
      } else if (deadline.hasPassed()) {
        throw new OutcomeUnknownException(
            batchId,
            "It is still " + latest.get().state() + " after " + limit.toMillis() + " ms.",
            null);
      }
    }
  }

  static Outcome rehearse(Store store, String batchId) {
    Outcome run;
    try {
      run = await(store, store.rehearse(batchId, BatchIds.generate()));
    } catch (OutcomeUnknownException e) {
      throw new StoreUnavailableException(
          "The store stopped answering during the dry run of batch " + batchId + ".", e.getCause());
    }
    if (run.verdict() instanceof Verdict.Discarded discarded) {
      throw new BatchStateException(
          "The dry run of batch "
              + batchId
              + " did not finish. "
              + discarded.reason()
              + " Ask for the status of the batch itself.");
    }
    return run;
  }

  private static Optional<Outcome> poll(
      Store store, String batchId, Duration wait, boolean submitted) {
    try {
      return store.status(batchId, wait);
    } catch (StoreException | IllegalStateException e) { // the latter if the client was closed
      if (!submitted && (e instanceof BatchStateException || e instanceof IllegalStateException)) {
        throw e;
      }
      throw new OutcomeUnknownException(
          batchId, "Asking for its status failed: " + e.getMessage(), e);
    }
  }
}
