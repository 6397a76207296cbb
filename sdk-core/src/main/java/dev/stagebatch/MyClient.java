package dev.stagebatch;

/** A connection to one store. It is thread-safe: make one and share it. */
public interface MyClient extends Resources, AutoCloseable {
  /** Returns an empty builder, as {@link BatchRequest#builder()} does. */
  default BatchRequest.Builder newBuilder() {
    return BatchRequest.builder();
  }

  /**
   * Applies a batch of any size whole or not at all, and exactly once. When this returns, the batch
   * is on disk.
   *
   * @throws BatchRejectedException if it breaks a rule
   * @throws ConditionFailedException if one of its {@code require}s or {@code increment}s does not
   *     hold
   * @throws BatchStateException if its id was used for other content, or was discarded
   * @throws StoreUnavailableException if the store did not answer and has not applied it
   * @throws OutcomeUnknownException if the store did not answer and may have applied it
   */
  BatchExecutionResult executeBatchRequest(BatchRequest request);

  /**
   * Returns or throws what {@link #executeBatchRequest} would now, and changes nothing. It needs
   * write access, and ignores any outcome recorded under the request's id.
   */
  BatchExecutionResult dryRun(BatchRequest request);

  /** Returns a handle on a batch id, without calling the store. */
  StagedBatch staged(String batchId);

  /** Returns the store's past, without calling the store. */
  default History history() {
    throw new UnsupportedOperationException(
        getClass().getName()
            + " has no history(). Override it, and forward it to the client that this one wraps.");
  }

  /** Releases the client's connections. Later calls throw {@link IllegalStateException}. */
  @Override
  void close();
}
