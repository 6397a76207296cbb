package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.SavepointManager;
import org.springframework.transaction.support.SmartTransactionObject;

/**
 * Spring's "transaction object": one transactional method's hold on the attempt that it runs in.
 */
final class Participation implements SmartTransactionObject, SavepointManager {
  private @Nullable ManagedAttempt attempt;

  Participation(Optional<ManagedAttempt> current) {
    attempt = current.orElse(null);
  }

  boolean hasAttempt() {
    return attempt != null;
  }

  ManagedAttempt attempt() {
    return requireNonNull(attempt);
  }

  void join(ManagedAttempt started) {
    attempt = started;
  }

  ManagedAttempt leave() {
    ManagedAttempt left = attempt();
    attempt = null;
    return left;
  }

  @Override
  public boolean isRollbackOnly() {
    return attempt != null && attempt.isRollbackOnly();
  }

  @Override
  public Object createSavepoint() {
    return attempt().savepoint();
  }

  @Override
  public void rollbackToSavepoint(Object savepoint) {
    attempt().rollBackTo((ManagedAttempt.ManagedSavepoint) savepoint);
  }

  @Override
  public void releaseSavepoint(Object savepoint) {
    // A savepoint is only a position in the write buffer, and holds nothing.
  }
}
