package dev.stagebatch.internal.protocol;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.Optional;

/** Polls the status of a batch until the batch is finished. */
public final class BatchPoller {
  /** The longest wait in one long-poll request. A dead connection goes unnoticed for this long. */
  public static final Duration LONGEST_WAIT = Duration.ofSeconds(5);

  /** The extra time allowed after the caller's limit, so that the last response can arrive. */
  private static final Duration GRACE = Duration.ofSeconds(1);

  private BatchPoller() {}

  public static Status await(Store store, Status latest) {
    return latest.isFinished() ? latest : await(store, latest.batchId(), Deadline.FOREVER, true);
  }

  /**
   * Polls until the batch is finished, or throws when {@code limit} has passed.
   *
   * @param submitted whether the store is known to have received the batch. If so, finding no
   *     status for the batch means an unknown outcome, not a wrong id
   */
  public static Status await(Store store, String batchId, Duration limit, boolean submitted) {
    Deadline deadline = Deadline.after(limit);
    while (true) {
      Duration wait = deadline.remaining(LONGEST_WAIT);
      Optional<Status> latest =
          poll(
              store.withMaxTimeout(deadline.remaining().minus(wait).plus(GRACE)),
              batchId,
              wait,
              submitted);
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
    } catch (StoreException | IllegalStateException e) { // a closed client throws the latter
      if (!submitted && (e instanceof BatchStateException || e instanceof IllegalStateException)) {
        throw e;
      }
      throw new OutcomeUnknownException(
          batchId, "Asking for its status failed: " + e.getMessage(), e);
    }
  }
}
