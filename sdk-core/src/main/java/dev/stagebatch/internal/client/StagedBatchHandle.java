package dev.stagebatch.internal.client;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.BatchPoller;
import dev.stagebatch.internal.protocol.Store;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Implements {@link StagedBatch} for one batch id. All the batch's state is in the store. */
public final class StagedBatchHandle implements StagedBatch {
  private final Store store;
  private final String batchId;

  public StagedBatchHandle(Store store, String batchId) {
    this.store = store;
    this.batchId = Limits.checkId("batch id", batchId);
  }

  @Override
  public BatchStatus append(BatchRequest part) {
    List<Op> operations = ApiInternals.get().operations(part);
    // An oversized part is refused instead of split, because the smaller parts could interleave
    // with another process's parts, or only some of them might arrive.
    long bytes = operations.stream().mapToLong(Op::size).sum();
    if (bytes > Limits.REQUEST_BYTES - 100) {
      throw new IllegalArgumentException(
          "A part may take at most 16 MiB, but this one takes about "
              + SafeText.count(bytes, "byte")
              + ". Append it as several parts.");
    }
    return store
        .batches()
        .append(batchId, part.id().orElseGet(BatchIds::generate), new Batch(operations, List.of()))
        .toBatchStatus();
  }

  @Override
  public BatchExecutionResult dryRun() {
    return AppliedBatchResult.lazy(store, batchId, awaitDryRun());
  }

  @Override
  public BatchStatus submit() {
    return store.batches().submit(batchId, null).toBatchStatus();
  }

  @Override
  public BatchExecutionResult await() {
    return await(Deadline.FOREVER);
  }

  @Override
  public BatchExecutionResult await(Duration limit) {
    if (limit.isNegative()) {
      throw new IllegalArgumentException(
          "The limit must not be negative, but it is " + limit + ".");
    }
    return AppliedBatchResult.lazy(store, batchId, BatchPoller.await(store, batchId, limit, false));
  }

  @Override
  public Optional<BatchStatus> status() {
    return store.batches().status(batchId, Duration.ZERO).map(Status::toBatchStatus);
  }

  @Override
  public BatchStatus discard() {
    try {
      return store.batches().discard(batchId).toBatchStatus();
    } catch (StoreUnavailableException e) {
      // The outcome is unknown, because the store may be busy applying this very batch.
      throw new OutcomeUnknownException(batchId, String.valueOf(e.getMessage()), e.getCause());
    }
  }

  /** Starts a dry run of the staged parts, and waits for its outcome. */
  Status awaitDryRun() {
    Status run;
    try {
      run = BatchPoller.await(store, store.batches().dryRunStaged(batchId, BatchIds.generate()));
    } catch (OutcomeUnknownException e) {
      throw new StoreUnavailableException(
          "The store stopped answering during the dry run of batch " + batchId + ".", e.getCause());
    }
    if (run.outcome() instanceof Outcome.Discarded discarded) {
      throw new BatchStateException(
          "The dry run of batch "
              + batchId
              + " did not finish. "
              + discarded.reason()
              + " Ask for the status of the batch itself.");
    }
    return run;
  }

  @Override
  public String toString() {
    return "StagedBatch[" + batchId + "]";
  }
}
