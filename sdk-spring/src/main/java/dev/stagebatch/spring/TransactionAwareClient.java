package dev.stagebatch.spring;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.History;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.Resources;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionBlock;
import dev.stagebatch.internal.client.ForwardingReads;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.transaction.BlockTransaction;
import dev.stagebatch.spring.internal.RepositoryClient;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.InvalidDataAccessApiUsageException;

/** Routes reads and writes to the thread's Spring transaction, if any, or else to the store. */
final class TransactionAwareClient extends ForwardingReads implements RepositoryClient {
  private final StoreClient client;

  TransactionAwareClient(StoreClient client) {
    this.client = client;
  }

  @Override
  protected <R> R forward(Function<Reads, R> call) {
    return call.apply(current());
  }

  @Override
  public void apply(BatchRequest request) {
    current().apply(request);
  }

  @Override
  public <R extends @Nullable Object, X extends Exception> R executeInTransaction(
      TransactionBlock<R, X> block) throws X {
    return current().executeInTransaction(block);
  }

  @Override
  public BatchExecutionResult executeBatchRequest(BatchRequest request) {
    if (SpringManagedAttempt.current(client).isPresent()) {
      throw new InvalidDataAccessApiUsageException(
          "executeBatchRequest cannot run in a transaction, where its result does not exist before the commit. Call apply(request) to make it part of the transaction.");
    }
    return client.executeBatchRequest(request);
  }

  @Override
  public BatchExecutionResult dryRun(BatchRequest request) {
    return client.dryRun(request);
  }

  @Override
  public StagedBatch staged(String batchId) {
    return client.staged(batchId);
  }

  @Override
  public History history() {
    return new TransactionSuspendingHistory(client);
  }

  @Override
  public long nextNumber(String sequence) {
    return client.nextNumber(sequence);
  }

  @Override
  public String explain(Query<?> query) {
    return client.explain(query);
  }

  @Override
  public Optional<Transaction> joinTransaction() {
    Optional<SpringManagedAttempt> attempt = SpringManagedAttempt.innermost(client);
    attempt.ifPresent(SpringManagedAttempt::useSpringExceptions);
    return attempt
        .map(SpringManagedAttempt::transaction)
        .or(() -> runningBlock().map(BlockTransaction::innermost));
  }

  @Override
  public void flush() {
    SpringManagedAttempt.innermost(client)
        .ifPresentOrElse(
            SpringManagedAttempt::flush,
            () -> runningBlock().ifPresent(block -> client.flush(block.attempt())));
  }

  @Override
  public void close() {
    client.close();
  }

  @Override
  public String toString() {
    return client.toString();
  }

  private Resources current() {
    return SpringManagedAttempt.current(client)
        .<Resources>map(SpringManagedAttempt::transaction)
        .orElse(client);
  }

  private Optional<BlockTransaction> runningBlock() {
    return Optional.ofNullable(client.blockRunner().runningBlocks().current());
  }
}
