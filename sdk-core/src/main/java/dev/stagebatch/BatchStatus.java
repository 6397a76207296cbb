package dev.stagebatch;

import java.util.Optional;

/**
 * The current status of a batch, as the store reports it.
 *
 * @param batchId the id of the batch
 * @param state the state that the batch has reached
 * @param operationCount the number of operations that the store has received
 * @param reason why the batch was rejected or discarded, or empty in any other state
 */
public record BatchStatus(
    String batchId, BatchState state, long operationCount, Optional<String> reason) {}
