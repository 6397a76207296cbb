package dev.stagebatch.store.commit;

import dev.stagebatch.internal.batch.Status;

/** Hears of what is durable, in each store's commit order, before the caller does. Be quick. */
public interface CommitListener {
  CommitListener NONE = new CommitListener() {};

  /** A batch has ended. This is called once per batch, and not for dry runs. */
  default void finished(String store, Status status) {}

  /** That many requests have shared one database transaction. */
  default void groupCommitted(int batches) {}
}
