package dev.stagebatch.internal.transaction;

import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Status;

/** An external transaction, such as a database's, that commits or rolls back with each attempt. */
public interface TransactionParticipant {
  /** Sends the batch, commits or rolls back the external work to match, and returns the status. */
  Status commit(Batch batch);

  /** Returns whether the failure could be due to external data newer than the block's reads. */
  boolean mayHaveCaused(Exception failure);

  /** Rolls back the external work of a finished attempt, unless that work has already ended. */
  void rollBack();
}
