package dev.stagebatch.internal.staging;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.wire.Api;
import dev.stagebatch.internal.wire.Batch;
import dev.stagebatch.internal.wire.BatchIds;
import dev.stagebatch.internal.wire.Deadline;
import dev.stagebatch.internal.wire.Limits;
import dev.stagebatch.internal.wire.Op;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Store;
import dev.stagebatch.internal.wire.Texts;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** A batch id at a store. It keeps no state of its own. */
public final class BatchHandle implements StagedBatch {
  private final Store store;
  private final String batchId;

  public BatchHandle(Store store, String batchId) {
    this.store = store;
    this.batchId = Limits.checkId("batch id", batchId);
  }

  @Override
  public BatchStatus append(BatchRequest part) {
    List<Op> operations = Api.access().operations(part);
    // Splitting it could interleave with another process's parts, or stop half way.
    long bytes = operations.stream().mapToLong(Op::size).sum();
    if (bytes > Limits.REQUEST_BYTES - 100) {
      throw new IllegalArgumentException(
          "A part may take at most 16 MiB, but this one takes about "
              + Texts.count(bytes, "byte")
              + ". Append it as several parts.");
    }
    return store
        .append(batchId, part.id().orElseGet(BatchIds::generate), new Batch(operations, List.of()))
        .status();
  }

  @Override
  public BatchExecutionResult dryRun() {
    return Receipt.lazy(store, batchId, Outcomes.rehearse(store, batchId));
  }

  @Override
  public BatchStatus submit() {
    return store.submit(batchId, null).status();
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
    return Receipt.lazy(store, batchId, Outcomes.await(store, batchId, limit, false));
  }

  @Override
  public Optional<BatchStatus> status() {
    return store.status(batchId, Duration.ZERO).map(Outcome::status);
  }

  @Override
  public BatchStatus discard() {
    try {
      return store.discard(batchId).status();
    } catch (StoreUnavailableException e) {
      // The store may be busy applying this very batch.
      throw new OutcomeUnknownException(batchId, String.valueOf(e.getMessage()), e.getCause());
    }
  }

  @Override
  public String toString() {
    return "StagedBatch[" + batchId + "]";
  }
}
