package dev.stagebatch;

import java.time.Duration;
import java.util.Optional;

/**
 * A handle for uploading one batch in parts, and then submitting or discarding it. Use it if
 * several processes contribute to a batch, if a batch does not fit in memory, or to resolve an
 * {@link OutcomeUnknownException}. {@link MyClient#executeBatchRequest} splits a large request into
 * parts automatically.
 */
public interface StagedBatch {
  /**
   * Appends the part's operations to this batch. The store saves them durably, but hides them from
   * readers until the batch is applied. A part that has an id is appended at most once.
   *
   * @throws BatchStateException if the batch has left the state {@code NEW}, or the part's id was
   *     used for other operations
   * @throws OutcomeUnknownException if the store did not answer and may have appended the part
   */
  BatchStatus append(BatchRequest part);

  /**
   * Tests the parts appended so far without applying them. Returns or throws what {@link #await()}
   * would if you submitted the batch at this moment.
   *
   * @throws BatchStateException if the batch is not {@code NEW}
   */
  BatchExecutionResult dryRun();

  /**
   * Asks the store to apply this batch, without waiting for the result. Repeated calls are safe.
   *
   * @throws BatchStateException if nothing was ever appended, or the batch was discarded
   */
  BatchStatus submit();

  /**
   * Waits for this batch to finish, for as long as the store keeps answering. A failed batch causes
   * the same exceptions as in {@link MyClient#executeBatchRequest}.
   *
   * @throws BatchStateException if the store does not know the batch id
   */
  BatchExecutionResult await();

  /**
   * Waits like {@link #await()}, but for at most the given time.
   *
   * @throws OutcomeUnknownException if the batch has not finished within the limit
   */
  BatchExecutionResult await(Duration limit);

  /**
   * Returns the status of any batch with this id, staged or not, or empty if the id is unknown.
   *
   * @throws BatchStateException if the client generated the id, and the id is older than the
   *     server's retention period for outcomes (7 days by default)
   */
  Optional<BatchStatus> status();

  /**
   * Cancels this batch unless it has already finished, and returns its final status. Any state
   * other than {@code COMPLETED} guarantees that the batch will never be applied, even if a delayed
   * request arrives later.
   *
   * @throws BatchStateException if the client generated the id, and the id is older than the
   *     server's retention period for outcomes (7 days by default)
   * @throws OutcomeUnknownException if the store did not answer in time; call this method again
   */
  BatchStatus discard();
}
