package dev.stagebatch.internal.transaction;

/**
 * A savepoint that the block did not ask for, so it cannot keep the block's other threads out as a
 * nested block does. It notes how far each side has written, so that no rollback takes theirs.
 */
final class ImplicitSavepoint {
  private final Thread visitor = Thread.currentThread();
  private int ownEnd;
  private int othersEnd;

  boolean isThisThreads() {
    return visitor.equals(Thread.currentThread());
  }

  void noteChange(boolean isThroughItsScope, TransactionAttempt.Savepoint end) {
    if (isThroughItsScope || isThisThreads()) {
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
