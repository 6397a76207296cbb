package dev.stagebatch.store.commit;

import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.store.query.QueryCost;

/**
 * Hears of queries, and of what is durable in each store's commit order, before the caller does. Be
 * quick.
 */
public interface StoreListener {
  StoreListener NONE = new StoreListener() {};

  /** A batch has ended. This is called once per batch, and not for dry runs. */
  default void finished(String store, Status status) {}

  /** A request has read a page of a query, or counted it. */
  default void queried(QueryCost cost) {}

  /** That many requests have shared one database transaction. */
  default void groupCommitted(int batches) {}
}
