package dev.stagebatch;

import java.time.Duration;
import java.util.Optional;

/**
 * Explicit control of one batch id, for a batch that several processes fill or that does not fit in
 * memory, and for settling an unknown outcome. {@link MyClient#executeBatchRequest} stages by
 * itself.
 */
public interface StagedBatch {
  /**
   * Adds operations, durably and invisibly to readers. A part with an id is appended at most once.
   *
   * @throws BatchStateException if the batch is past {@code NEW}, or the part's id was used for
   *     other content
   * @throws OutcomeUnknownException if the part may or may not have been appended
   */
  BatchStatus append(BatchRequest part);

  /**
   * Returns or throws what {@link #await()} would if the batch were submitted now.
   *
   * @throws BatchStateException if the batch is not {@code NEW}
   */
  BatchExecutionResult dryRun();

  /**
   * Hands the batch to the store and returns at once. Repeating it is harmless.
   *
   * @throws BatchStateException if nothing was ever appended, or the batch was discarded
   */
  BatchStatus submit();

  /**
   * Waits for the batch to finish, for as long as the store keeps answering. It throws what {@link
   * MyClient#executeBatchRequest} would.
   *
   * @throws BatchStateException if the store does not know the id
   */
  BatchExecutionResult await();

  /**
   * Like {@link #await()}, with a limit.
   *
   * @throws OutcomeUnknownException if the batch has not finished by then
   */
  BatchExecutionResult await(Duration limit);

  /**
   * Returns what the store knows about this id, staged or not.
   *
   * @throws BatchStateException if the id is a generated one that is past the retention
   */
  Optional<BatchStatus> status();

  /**
   * Settles the batch. Afterwards it is {@code COMPLETED}, or certain never to be: a late copy of
   * its request is refused.
   *
   * @throws BatchStateException if the id is a generated one that is past the retention
   * @throws OutcomeUnknownException if the store did not settle it in time; call this again
   */
  BatchStatus discard();
}
