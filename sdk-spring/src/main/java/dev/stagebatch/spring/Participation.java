package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.transaction.Scope;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.SavepointManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.SmartTransactionObject;

/**
 * Spring's "transaction object": one transactional method's hold on the attempt that it runs in.
 */
final class Participation implements SmartTransactionObject, SavepointManager {
  private @Nullable ManagedAttempt attempt;

  /** A block that the method is about to enter, if no other has entered it yet. */
  private @Nullable Scope block;

  private @Nullable BlockVisit visit;

  Participation(StoreClient client) {
    Scope open = client.blocks().open().current();
    attempt = ManagedAttempt.current(client).filter(bound -> bound.beganIn(open)).orElse(null);
    block = attempt == null ? open : null;
  }

  boolean exists() {
    return attempt != null || block != null;
  }

  @Nullable Scope blockToEnter() {
    return block;
  }

  ManagedAttempt attempt() {
    return requireNonNull(attempt);
  }

  void join(ManagedAttempt started) {
    attempt = started;
    block = null;
  }

  /**
   * A method that holds a savepoint is the only kind of participant whose every end Spring reports.
   */
  void enter(BlockVisit begun, ManagedAttempt inBlock, DefaultTransactionStatus status) {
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
    if (savepoint instanceof BlockVisit failed) {
      failed.rollBack();
    } else {
      attempt().rollBackTo((ManagedAttempt.ManagedSavepoint) savepoint);
    }
  }

  @Override
  public void releaseSavepoint(Object savepoint) {
    // A savepoint is only a position in the write buffer, and holds nothing.
  }
}
