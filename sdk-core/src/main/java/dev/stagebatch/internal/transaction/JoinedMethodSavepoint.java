package dev.stagebatch.internal.transaction;

/**
 * The savepoint created when a {@code @Transactional} method joins a running block. Unlike a nested
 * block, it cannot stop the block's other threads from writing. It therefore tracks the last write
 * of the method and of other threads, so that a rollback never discards another thread's writes.
 */
final class JoinedMethodSavepoint {
  private final Thread owner = Thread.currentThread();
  private int ownEnd;
  private int othersEnd;

  boolean isOnOwnerThread() {
    return owner.equals(Thread.currentThread());
  }

  void noteChange(boolean isThroughSavepoint, TransactionAttempt.Savepoint end) {
    if (isThroughSavepoint || isOnOwnerThread()) {
      ownEnd = end.size();
    } else {
      othersEnd = end.size();
    }
  }

  void noteRollback(TransactionAttempt.Savepoint to) {
    ownEnd = Math.min(ownEnd, to.size());
    othersEnd = Math.min(othersEnd, to.size());
  }

  boolean hasWrittenSince(TransactionAttempt.Savepoint savepoint) {
    return ownEnd > savepoint.size();
  }

  boolean othersHaveWrittenSince(TransactionAttempt.Savepoint savepoint) {
    return othersEnd > savepoint.size();
  }
}
