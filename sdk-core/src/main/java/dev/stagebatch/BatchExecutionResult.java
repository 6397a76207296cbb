package dev.stagebatch;

import java.util.stream.Stream;

/** The result of a batch that was applied, or that passed a dry run. */
public interface BatchExecutionResult {
  /** Returns the id under which the batch ran. */
  String batchId();

  /**
   * Returns the store's version after the batch. The version increases only if the batch changed
   * something.
   */
  long version();

  /** Returns the number of operations that had the given effect. */
  long count(Effect effect);

  /**
   * Returns one result per operation, in order. For a {@link StagedBatch}, the stream fetches the
   * results lazily, so it needs an open client and may throw {@link StoreException}.
   */
  Stream<OperationResult> results();
}
