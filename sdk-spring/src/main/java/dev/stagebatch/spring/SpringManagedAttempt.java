package dev.stagebatch.spring;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.transaction.AttemptOutcome;
import dev.stagebatch.internal.transaction.BlockTransaction;
import dev.stagebatch.internal.transaction.TransactionAttempt;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionSystemException;
import org.springframework.transaction.TransactionTimedOutException;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** An attempt under Spring's rules: bound to a thread, maybe read-only, timed or rollback-only. */
final class SpringManagedAttempt {
  private final StoreClient client;
  private final TransactionAttempt attempt;
  private final BlockTransaction scope;
  private final @Nullable BlockTransaction block;
  private final boolean readOnly;
  private final int timeoutSeconds;
  private final Deadline deadline;
  private boolean rollbackOnly;
  private @Nullable TransactionSystemException unknownOutcome;

  record ManagedSavepoint(TransactionAttempt.Savepoint position, boolean rollbackOnly) {}

  SpringManagedAttempt(
      StoreClient client, BlockTransaction scope, boolean readOnly, int timeoutSeconds) {
    this.client = client;
    this.attempt = scope.attempt();
    this.scope = scope;
    this.block = client.blocks().open().current();
    this.readOnly = readOnly;
    this.timeoutSeconds = timeoutSeconds;
    this.deadline =
        Deadline.after(
            timeoutSeconds == TransactionDefinition.TIMEOUT_DEFAULT
                ? Deadline.FOREVER
                : Duration.ofSeconds(timeoutSeconds));
  }

  static Optional<SpringManagedAttempt> current(StoreClient client) {
    return Optional.ofNullable(
        (SpringManagedAttempt) TransactionSynchronizationManager.getResource(client));
  }

  /** Tells whether it began in that block, or with null outside any. */
  boolean beganIn(@Nullable BlockTransaction block) {
    return Objects.equals(this.block, block);
  }

  boolean isReadOnly() {
    return readOnly;
  }

  void bind() {
    TransactionSynchronizationManager.bindResource(client, this);
  }

  void unbind() {
    if (TransactionSynchronizationManager.getResource(client) == this) {
      TransactionSynchronizationManager.unbindResource(client);
    }
  }

  Transaction transaction() {
    return new SpringManagedTransaction(this, scope);
  }

  /** Makes one call within the timeout, reporting a conflict as Spring does. */
  <R> R call(Supplier<R> call) {
    checkInTime();
    try {
      return call.get();
    } catch (TransactionConflictException e) {
      throw new OptimisticLockingFailureException(e.getMessage() + " Run it again.", e);
    }
  }

  void checkInTime() {
    if (deadline.hasPassed()) {
      throw timedOut();
    }
  }

  void checkWritable(BatchRequest request) {
    if (readOnly && !request.operations().isEmpty()) {
      throw new InvalidDataAccessApiUsageException(
          "A read-only transaction cannot apply "
              + request
              + ". Remove readOnly from the outermost @Transactional, or use REQUIRES_NEW.");
    }
  }

  boolean isRollbackOnly() {
    return rollbackOnly;
  }

  void setRollbackOnly() {
    rollbackOnly = true;
  }

  ManagedSavepoint savepoint() {
    return new ManagedSavepoint(attempt.savepoint(), rollbackOnly);
  }

  void rollBackTo(ManagedSavepoint savepoint) {
    attempt.rollBackTo(savepoint.position());
    rollbackOnly = savepoint.rollbackOnly();
  }

  /**
   * Spring reports a {@code TransactionException} from a commit as an unknown outcome, except for
   * {@code UnexpectedRollbackException}, and any other exception as a rollback.
   */
  void commit() {
    end();
    checkMayCommit();
    List<ConflictKey> changed;
    try {
      changed = attempt.commit();
    } catch (OutcomeUnknownException e) {
      unknownOutcome = new TransactionSystemException(String.valueOf(e.getMessage()), e);
      throw unknownOutcome;
    }
    if (!changed.isEmpty()) {
      throw new OptimisticLockingFailureException(
          "The transaction was not applied, because what it read has changed: "
              + SafeText.some(changed)
              + ". Run it again.");
    }
  }

  void checkMayCommit() {
    if (rollbackOnly) {
      // Spring looks only before the before-commit callbacks, which may set it.
      throw new UnexpectedRollbackException(
          "The transaction was not applied: it is marked as rollback-only.");
    }
    if (deadline.hasPassed()) {
      TransactionTimedOutException cause = timedOut();
      throw new UnexpectedRollbackException(String.valueOf(cause.getMessage()), cause);
    }
  }

  void rollBack() {
    end();
    if (unknownOutcome != null) {
      // With rollbackOnCommitFailure, returning would announce a rollback that may be untrue.
      throw unknownOutcome;
    }
  }

  void runAfterCommitActions() {
    attempt.end(AttemptOutcome.COMMITTED);
  }

  /** Unbinds before Spring's callbacks run, so that their writes are stored and not buffered. */
  private void end() {
    scope.close();
    unbind();
  }

  private TransactionTimedOutException timedOut() {
    return new TransactionTimedOutException(
        "The transaction is not applied: it ran past its timeout of " + timeoutSeconds + " s.");
  }
}
