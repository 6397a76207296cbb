package dev.stagebatch.internal.client;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.TransactionBlock;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.staging.BatchHandle;
import dev.stagebatch.internal.staging.Outcomes;
import dev.stagebatch.internal.staging.PartSize;
import dev.stagebatch.internal.staging.Receipt;
import dev.stagebatch.internal.staging.Upload;
import dev.stagebatch.internal.transaction.Attempt;
import dev.stagebatch.internal.transaction.Blocks;
import dev.stagebatch.internal.transaction.QueryPages;
import dev.stagebatch.internal.wire.Api;
import dev.stagebatch.internal.wire.Batch;
import dev.stagebatch.internal.wire.BatchIds;
import dev.stagebatch.internal.wire.Consistency;
import dev.stagebatch.internal.wire.Found;
import dev.stagebatch.internal.wire.JacksonVersion;
import dev.stagebatch.internal.wire.Lookup;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Store;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Implements the public API in terms of a {@link Store}, whatever the transport. */
public final class StoreClient implements MyClient {
  public static final Duration DEFAULT_CONFLICT_TIMEOUT = Duration.ofSeconds(30);

  private final Store store;
  private final PartSize partSize;
  private final Blocks blocks;
  private final Runnable onClose;

  public StoreClient(Store store, PartSize partSize, Duration conflictTimeout, Runnable onClose) {
    JacksonVersion.require();
    this.store = store;
    this.partSize = partSize;
    this.blocks = new Blocks(() -> new Attempt(store, partSize), conflictTimeout);
    this.onClose = onClose;
  }

  /** Returns the store behind this client, for the command line's streaming import and export. */
  public Store store() {
    return store;
  }

  /** Starts an attempt whose end the caller decides, for a transaction manager. */
  public Attempt begin() {
    return new Attempt(store, partSize);
  }

  @Override
  public <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id) {
    List<Found> found = store.read(new Lookup(List.of(type.key(id)), Consistency.NONE)).resources();
    return found.isEmpty() ? Optional.empty() : Optional.of(found.get(0).decodeVersioned(type));
  }

  @Override
  public <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids) {
    // A block keeps it one snapshot, also when it takes several requests.
    return executeInTransaction(tx -> tx.findAll(type, ids));
  }

  @Override
  public <T> Stream<T> query(Query<T> query) {
    return QueryPages.stream(store, query);
  }

  @Override
  public void apply(BatchRequest request) {
    Outcomes.applied(commit(request));
  }

  @Override
  public BatchExecutionResult executeBatchRequest(BatchRequest request) {
    Outcome outcome = commit(request);
    return Receipt.eager(store, outcome.batchId(), outcome, Api.access().operations(request));
  }

  @Override
  public BatchExecutionResult dryRun(BatchRequest request) {
    Batch batch = batch(request);
    Outcome outcome = Upload.dryRun(store, partSize).send(batch);
    return Receipt.eager(
        store, request.id().orElseGet(BatchIds::generate), outcome, batch.operations());
  }

  @Override
  public <R extends @Nullable Object, X extends Exception> R executeInTransaction(
      TransactionBlock<R, X> block) throws X {
    return blocks.run(block);
  }

  @Override
  public StagedBatch staged(String batchId) {
    return new BatchHandle(store, batchId);
  }

  @Override
  public void close() {
    onClose.run();
  }

  @Override
  public String toString() {
    return "MyClient[" + store + "]";
  }

  private Outcome commit(BatchRequest request) {
    return Upload.commit(store, partSize, request.id().orElse(null)).send(batch(request));
  }

  private static Batch batch(BatchRequest request) {
    return new Batch(Api.access().operations(request), List.of());
  }
}
