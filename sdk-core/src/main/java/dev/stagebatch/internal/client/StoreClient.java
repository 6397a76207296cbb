package dev.stagebatch.internal.client;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.History;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.TransactionBlock;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.JacksonVersionCheck;
import dev.stagebatch.internal.protocol.BatchPoller;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QueryExplanation;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.transaction.BlockRunner;
import dev.stagebatch.internal.transaction.TransactionAttempt;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Implements the public API in terms of a {@link Store}, whatever the transport. */
public final class StoreClient extends ForwardingReads implements MyClient {
  public static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(30);
  public static final Duration DEFAULT_CONFLICT_TIMEOUT = Duration.ofSeconds(30);

  private final Store store;
  private final RequestSizeLimit requestSize;
  private final BlockRunner blockRunner;
  private final Reads reads;
  private final Runnable onClose;

  public StoreClient(
      Store store, RequestSizeLimit requestSize, Duration conflictTimeout, Runnable onClose) {
    JacksonVersionCheck.require();
    this.store = store;
    this.requestSize = requestSize;
    this.blockRunner = new BlockRunner(this::begin, conflictTimeout);
    this.reads = new StoreReads(store, requestSize, ReadConsistency.NONE);
    this.onClose = onClose;
  }

  /** Returns the store behind this client, for the command line's streaming import and export. */
  public Store store() {
    return store;
  }

  /** Returns this client's block runner, for the JDBC and Spring integrations. */
  public BlockRunner blockRunner() {
    return blockRunner;
  }

  /** Starts an attempt that the caller, such as a transaction manager, must commit or roll back. */
  public TransactionAttempt begin() {
    return new TransactionAttempt(store, requestSize, batch -> commit(null, batch));
  }

  /** Throws what the attempt's commit would throw now, without applying its writes. */
  public void flush(TransactionAttempt attempt) {
    attempt.dryRun(this::sendDryRun);
  }

  @Override
  protected <R> R forward(Function<Reads, R> call) {
    return call.apply(reads);
  }

  @Override
  public void apply(BatchRequest request) {
    commit(request).applied();
  }

  @Override
  public BatchExecutionResult executeBatchRequest(BatchRequest request) {
    Status status = commit(request);
    return AppliedBatchResult.eager(
        store, status.batchId(), status, ApiInternals.get().operations(request));
  }

  @Override
  public BatchExecutionResult dryRun(BatchRequest request) {
    Batch batch = batch(request);
    return AppliedBatchResult.eager(
        store, request.id().orElseGet(BatchIds::generate), sendDryRun(batch), batch.operations());
  }

  @Override
  public <R extends @Nullable Object, X extends Exception> R executeInTransaction(
      TransactionBlock<R, X> block) throws X {
    return blockRunner.run(requireNonNull(block, "block")::run);
  }

  @Override
  public StagedBatch staged(String batchId) {
    return new StagedBatchHandle(store, batchId);
  }

  @Override
  public History history() {
    return new StoreHistory(store, requestSize, blockRunner);
  }

  @Override
  public long nextNumber(String sequence) {
    return store.batches().nextNumber(Limits.checkSequenceName(sequence));
  }

  @Override
  public String explain(Query<?> query) {
    QueryDefinition<?> definition = ApiInternals.get().definition(query);
    return definition.limit() == 0
        ? new QueryExplanation("Used no index, since the limit is 0.", 0, 0, null).toString()
        : store
            .reads()
            .explain(
                QueryRequest.page(
                    definition.spec(), definition.skip(), definition.limit(), definition.indexes()))
            .toString();
  }

  @Override
  public void close() {
    onClose.run();
  }

  @Override
  public String toString() {
    return "MyClient[" + store + "]";
  }

  /** Sends a batch of any size and returns its final status. A null id gets a generated one. */
  public Status commit(@Nullable String batchId, Batch batch) {
    blockRunner.runningBlocks().warnIfInside();
    return requestSize.fits(batch)
        ? BatchPoller.await(
            store, store.batches().commit(batchId == null ? BatchIds.generate() : batchId, batch))
        : BatchUploader.commit(store, requestSize, batchId).send(batch);
  }

  private Status commit(BatchRequest request) {
    return commit(request.id().orElse(null), batch(request));
  }

  private Status sendDryRun(Batch batch) {
    return requestSize.fits(batch)
        ? store.batches().dryRun(batch)
        : BatchUploader.dryRun(store, requestSize).send(batch);
  }

  private static Batch batch(BatchRequest request) {
    return new Batch(ApiInternals.get().operations(request), List.of());
  }
}
