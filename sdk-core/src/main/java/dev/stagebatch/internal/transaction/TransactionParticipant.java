package dev.stagebatch.internal.transaction;

import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Status;

/** Work outside the store that begins anew with each attempt of a block, and ends as that does. */
public interface TransactionParticipant {
  /**
   * Sends the attempt's batch, ends the work as that has ended, and returns the finished status.
   */
  Status commit(Batch batch);

  /** Tells whether the block may have failed so because this work saw a newer state than it did. */
  boolean hasCaused(Exception failure);

  /** Gives up the work of an attempt that is over, unless it has ended already. */
  void rollBack();
}
