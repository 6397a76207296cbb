package dev.stagebatch.spring;

import dev.stagebatch.internal.transaction.Ending;
import dev.stagebatch.internal.transaction.Scope;
import java.util.List;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionSynchronizationUtils;

/**
 * The outermost transactional method that a block has called. It is a savepoint of the block. To
 * Spring's callbacks it is a transaction that begins with the method, and ends with the block.
 */
final class BlockVisit {
  private final ManagedAttempt attempt;
  private final Scope scope;
  private final boolean springCallsBack;
  private final Runnable resume;

  /**
   * The thread must have no synchronization, and no attempt bound.
   *
   * @param resume gives those back to the thread
   */
  BlockVisit(
      ManagedAttempt attempt, Scope scope, DefaultTransactionStatus status, Runnable resume) {
    this.attempt = attempt;
    this.scope = scope;
    this.springCallsBack = status.isNewSynchronization();
    this.resume = resume;
    attempt.bind();
    TransactionSynchronizationManager.initSynchronization();
    TransactionSynchronizationManager.setActualTransactionActive(true);
    TransactionSynchronizationManager.setCurrentTransactionReadOnly(status.isReadOnly());
    TransactionSynchronizationManager.setCurrentTransactionName(status.getTransactionName());
  }

  /** Comes before Spring's own callbacks, which would announce a commit that is still to come. */
  void keep() {
    try {
      TransactionSynchronizationUtils.triggerBeforeCommit(attempt.isReadOnly());
      attempt.checkMayCommit();
    } catch (RuntimeException | Error e) {
      TransactionSynchronizationUtils.triggerBeforeCompletion();
      leaveRolledBack();
      throw e;
    }
    TransactionSynchronizationUtils.triggerBeforeCompletion();
    List<TransactionSynchronization> callbacks =
        TransactionSynchronizationManager.getSynchronizations();
    scope.afterEnd(ending -> announce(callbacks, ending));
    leave();
  }

  void rollBack() {
    if (!springCallsBack) {
      TransactionSynchronizationUtils.triggerBeforeCompletion();
    }
    leaveRolledBack();
  }

  private void leaveRolledBack() {
    List<TransactionSynchronization> callbacks =
        TransactionSynchronizationManager.getSynchronizations();
    scope.rollBack();
    // These wait too, so that what they write is outside the block, as after any rollback.
    scope.afterEnd(ending -> announce(callbacks, Ending.ROLLED_BACK));
    leave();
  }

  private void leave() {
    attempt.end();
    TransactionSynchronizationManager.clear();
    resume.run();
  }

  private static void announce(List<TransactionSynchronization> callbacks, Ending ending) {
    try {
      if (ending == Ending.COMMITTED) {
        TransactionSynchronizationUtils.invokeAfterCommit(callbacks);
      }
    } finally {
      TransactionSynchronizationUtils.invokeAfterCompletion(
          callbacks,
          switch (ending) {
            case COMMITTED -> TransactionSynchronization.STATUS_COMMITTED;
            case ROLLED_BACK -> TransactionSynchronization.STATUS_ROLLED_BACK;
            case UNKNOWN -> TransactionSynchronization.STATUS_UNKNOWN;
          });
    }
  }
}
