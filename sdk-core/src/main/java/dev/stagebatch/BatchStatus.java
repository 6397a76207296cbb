package dev.stagebatch;

import java.util.Optional;

/**
 * What the store knows about a batch id.
 *
 * @param batchId the id
 * @param state where the batch stands
 * @param operationCount how many operations the store has received
 * @param reason why the batch was rejected or discarded
 */
public record BatchStatus(
    String batchId, BatchState state, long operationCount, Optional<String> reason) {}
