package dev.stagebatch.spring;

import dev.stagebatch.internal.transaction.AttemptOutcome;
import dev.stagebatch.internal.transaction.BlockTransaction;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionSynchronizationUtils;

/**
 * The outermost transactional method that a block has called. It is a savepoint of the block. To
 * Spring's callbacks it is a transaction that begins with the method, and ends with the block.
 */
final class TransactionInsideBlock {
  private final SpringManagedAttempt attempt;
  private final BlockTransaction scope;
  private final boolean springCallsBack;
  private final Runnable resume;
  private final Set<Object> resourcesBefore =
      Set.copyOf(TransactionSynchronizationManager.getResourceMap().keySet());

  /**
   * The thread must have no synchronization, and no attempt bound.
   *
   * @param resume gives those back to the thread
   */
  TransactionInsideBlock(
      SpringManagedAttempt attempt,
      BlockTransaction scope,
      DefaultTransactionStatus status,
      Runnable resume) {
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
    boolean isKept = false;
    try {
      try {
        TransactionSynchronizationUtils.triggerBeforeCommit(attempt.isReadOnly());
      } finally {
        TransactionSynchronizationUtils.triggerBeforeCompletion();
      }
      attempt.checkMayCommit();
      isKept = true;
    } finally {
      leave(isKept);
    }
  }

  void rollBack() {
    if (!springCallsBack) {
      TransactionSynchronizationUtils.triggerBeforeCompletion();
    }
    leave(false);
  }

  /** Even a rollback is announced only later, so that what listeners write is outside the block. */
  private void leave(boolean isKept) {
    attempt.unbind();
    List<TransactionSynchronization> callbacks =
        TransactionSynchronizationManager.getSynchronizations();
    Map<Object, Object> resources = takeOwnResources();
    try {
      if (!isKept) {
        scope.rollBack();
      }
      if (!callbacks.isEmpty()) {
        scope.afterEnd(
            ending -> announce(callbacks, resources, isKept ? ending : AttemptOutcome.ROLLED_BACK));
      }
    } finally {
      scope.close();
      TransactionSynchronizationManager.clear();
      resume.run();
    }
  }

  /** Code that registers a callback once for each transaction knows by its resource that it has. */
  private Map<Object, Object> takeOwnResources() {
    Map<Object, Object> own = new HashMap<>(TransactionSynchronizationManager.getResourceMap());
    own.keySet().removeAll(resourcesBefore);
    own.keySet().forEach(TransactionSynchronizationManager::unbindResourceIfPossible);
    return own;
  }

  private static void announce(
      List<TransactionSynchronization> callbacks,
      Map<Object, Object> resources,
      AttemptOutcome ending) {
    Map<Object, Object> displaced =
        new HashMap<>(TransactionSynchronizationManager.getResourceMap());
    displaced.keySet().retainAll(resources.keySet());
    rebind(resources.keySet(), resources);
    try {
      announce(callbacks, ending);
    } finally {
      rebind(resources.keySet(), displaced);
    }
  }

  private static void rebind(Set<Object> keys, Map<Object, Object> resources) {
    keys.forEach(TransactionSynchronizationManager::unbindResourceIfPossible);
    resources.forEach(TransactionSynchronizationManager::bindResource);
  }

  private static void announce(List<TransactionSynchronization> callbacks, AttemptOutcome ending) {
    try {
      if (ending == AttemptOutcome.COMMITTED) {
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
