package dev.stagebatch.internal.protocol;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.Optional;

/** Follows a batch to its end. */
public final class BatchPoller {
  /** What one request asks the store to wait. A dead connection goes unnoticed for this long. */
  public static final Duration LONGEST_WAIT = Duration.ofSeconds(5);

  /** How long past its limit a wait may take to hear the last answer. */
  private static final Duration GRACE = Duration.ofSeconds(1);

  private BatchPoller() {}

  public static Status await(Store store, Status latest) {
    return latest.isFinished() ? latest : await(store, latest.batchId(), Deadline.FOREVER, true);
  }

  /**
   * Polls until the batch is finished.
   *
   * @param submitted whether the store is known to have had the batch, so that losing sight of it
   *     proves nothing
   */
  public static Status await(Store store, String batchId, Duration limit, boolean submitted) {
    Deadline deadline = Deadline.after(limit);
    while (true) {
      Duration wait = deadline.remaining(LONGEST_WAIT);
      Optional<Status> latest =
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

  private static Optional<Status> poll(
      Store store, String batchId, Duration wait, boolean submitted) {
    try {
      return store.batches().status(batchId, wait);
    } catch (StoreException | IllegalStateException e) { // the latter if the client was closed
      if (!submitted && (e instanceof BatchStateException || e instanceof IllegalStateException)) {
        throw e;
      }
      throw new OutcomeUnknownException(
          batchId, "Asking for its status failed: " + e.getMessage(), e);
    }
  }
}
