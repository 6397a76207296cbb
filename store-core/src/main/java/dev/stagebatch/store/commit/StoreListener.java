package dev.stagebatch.store.commit;

import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.store.query.QueryExecutionStats;

/**
 * Observes queries, and the outcomes of batches once they are durable, in each store's commit
 * order. The methods run before the client gets its reply, so they must return quickly.
 */
public interface StoreListener {
  StoreListener NONE = new StoreListener() {};

  /** Reports a batch's final status. It is called once per batch, and not for dry runs. */
  default void finished(String store, Status status) {}

  /** Reports that a request has read a page of a query, or counted the query's matches. */
  default void queried(QueryExecutionStats cost) {}

  /** Reports how many batches have shared one database transaction. */
  default void groupCommitted(int batches) {}
}
