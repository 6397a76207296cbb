package dev.stagebatch;

import java.util.stream.Stream;

/** The receipt for a batch that was applied, or that a dry run found would be. */
public interface BatchExecutionResult {
  /** Returns the id under which the batch ran. */
  String batchId();

  /** Returns the store's version after the batch. It rises only if something changed. */
  long version();

  /** Returns how many operations had this effect. */
  long count(Effect effect);

  /**
   * Returns one result per operation, in order. For a {@link StagedBatch} they are fetched as the
   * stream is read, which needs an open client and may throw {@link StoreException}.
   */
  Stream<OperationResult> results();
}
