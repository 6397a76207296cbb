package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.transaction.BlockTransaction;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.SavepointManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.SmartTransactionObject;

/**
 * Spring's "transaction object": one transactional method's hold on the attempt that it runs in.
 */
final class StagebatchTransactionObject implements SmartTransactionObject, SavepointManager {
  private @Nullable SpringManagedAttempt attempt;

  /** A block that the method is about to enter, if no other has entered it yet. */
  private @Nullable BlockTransaction block;

  private @Nullable TransactionInsideBlock visit;

  StagebatchTransactionObject(StoreClient client) {
    BlockTransaction open = client.blocks().open().current();
    attempt =
        SpringManagedAttempt.current(client).filter(bound -> bound.beganIn(open)).orElse(null);
    block = attempt == null ? open : null;
  }

  boolean exists() {
    return attempt != null || block != null;
  }

  @Nullable BlockTransaction blockToEnter() {
    return block;
  }

  SpringManagedAttempt attempt() {
    return requireNonNull(attempt);
  }

  void join(SpringManagedAttempt started) {
    attempt = started;
    block = null;
  }

  /**
   * A method that holds a savepoint is the only kind of participant whose every end Spring reports.
   */
  void enter(
      TransactionInsideBlock begun, SpringManagedAttempt inBlock, DefaultTransactionStatus status) {
    visit = begun;
    status.createAndHoldSavepoint();
    join(inBlock);
  }

  /** Ends the visit that this method began, if any. */
  void keepVisit() {
    if (visit != null) {
      visit.keep();
    }
  }

  void leave() {
    attempt = null;
    block = null;
  }

  @Override
  public boolean isRollbackOnly() {
    return attempt != null && attempt.isRollbackOnly();
  }

  @Override
  public Object createSavepoint() {
    return block != null && visit != null ? visit : attempt().savepoint();
  }

  @Override
  public void rollbackToSavepoint(Object savepoint) {
    if (savepoint instanceof TransactionInsideBlock failed) {
      failed.rollBack();
    } else {
      attempt().rollBackTo((SpringManagedAttempt.ManagedSavepoint) savepoint);
    }
  }

  @Override
  public void releaseSavepoint(Object savepoint) {
    // A savepoint is only a position in the write buffer, and holds nothing.
  }
}
