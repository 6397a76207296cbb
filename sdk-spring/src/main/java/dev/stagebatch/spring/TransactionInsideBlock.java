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
 * The transaction of the outermost {@code @Transactional} method that a transaction block calls.
 * The method runs in a savepoint of the block, so its writes can be rolled back on their own.
 * Spring's after-commit and after-completion callbacks run only when the whole block ends.
 */
final class TransactionInsideBlock {
  private final SpringManagedAttempt attempt;
  private final BlockTransaction savepoint;
  private final boolean springTriggersCallbacks;
  private final Runnable restoreThread;
  private final Set<Object> resourcesBefore =
      Set.copyOf(TransactionSynchronizationManager.getResourceMap().keySet());

  /**
   * Begins the transaction. The caller must have suspended the thread's Spring callbacks and its
   * current {@link SpringManagedAttempt}.
   *
   * @param restoreThread restores the suspended callbacks and attempt when the method ends
   */
  TransactionInsideBlock(
      SpringManagedAttempt attempt,
      BlockTransaction savepoint,
      DefaultTransactionStatus status,
      Runnable restoreThread) {
    this.attempt = attempt;
    this.savepoint = savepoint;
    this.springTriggersCallbacks = status.isNewSynchronization();
    this.restoreThread = restoreThread;
    attempt.bind();
    TransactionSynchronizationManager.initSynchronization();
    TransactionSynchronizationManager.setActualTransactionActive(true);
    TransactionSynchronizationManager.setCurrentTransactionReadOnly(status.isReadOnly());
    TransactionSynchronizationManager.setCurrentTransactionName(status.getTransactionName());
  }

  /**
   * Keeps the method's writes in the block. This must run before Spring triggers the callbacks
   * itself, because Spring would report a commit that has not happened yet.
   */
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
    if (!springTriggersCallbacks) {
      TransactionSynchronizationUtils.triggerBeforeCompletion();
    }
    leave(false);
  }

  private void leave(boolean isKept) {
    // Even after a rollback, the callbacks wait until the block ends, so that their writes do not
    // become part of the block.
    attempt.unbind();
    List<TransactionSynchronization> callbacks =
        TransactionSynchronizationManager.getSynchronizations();
    Map<Object, Object> resources = takeOwnResources();
    try {
      if (!isKept) {
        savepoint.rollBack();
      }
      if (!callbacks.isEmpty()) {
        savepoint.afterEnd(
            outcome ->
                runCallbacks(callbacks, resources, isKept ? outcome : AttemptOutcome.ROLLED_BACK));
      }
    } finally {
      savepoint.close();
      TransactionSynchronizationManager.clear();
      restoreThread.run();
    }
  }

  private Map<Object, Object> takeOwnResources() {
    // Some libraries bind a Spring resource to the thread to note that they have registered a
    // callback. Unbinding it makes them register again in the next transaction.
    Map<Object, Object> own = new HashMap<>(TransactionSynchronizationManager.getResourceMap());
    own.keySet().removeAll(resourcesBefore);
    own.keySet().forEach(TransactionSynchronizationManager::unbindResourceIfPossible);
    return own;
  }

  private static void runCallbacks(
      List<TransactionSynchronization> callbacks,
      Map<Object, Object> resources,
      AttemptOutcome outcome) {
    Map<Object, Object> displaced =
        new HashMap<>(TransactionSynchronizationManager.getResourceMap());
    displaced.keySet().retainAll(resources.keySet());
    rebind(resources.keySet(), resources);
    try {
      runCallbacks(callbacks, outcome);
    } finally {
      rebind(resources.keySet(), displaced);
    }
  }

  private static void rebind(Set<Object> keys, Map<Object, Object> resources) {
    keys.forEach(TransactionSynchronizationManager::unbindResourceIfPossible);
    resources.forEach(TransactionSynchronizationManager::bindResource);
  }

  private static void runCallbacks(
      List<TransactionSynchronization> callbacks, AttemptOutcome outcome) {
    try {
      if (outcome == AttemptOutcome.COMMITTED) {
        TransactionSynchronizationUtils.invokeAfterCommit(callbacks);
      }
    } finally {
      TransactionSynchronizationUtils.invokeAfterCompletion(
          callbacks,
          switch (outcome) {
            case COMMITTED -> TransactionSynchronization.STATUS_COMMITTED;
            case ROLLED_BACK -> TransactionSynchronization.STATUS_ROLLED_BACK;
            case UNKNOWN -> TransactionSynchronization.STATUS_UNKNOWN;
          });
    }
  }
}
