package dev.stagebatch.spring;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.transaction.AttemptOutcome;
import dev.stagebatch.internal.transaction.BlockTransaction;
import dev.stagebatch.internal.transaction.TransactionAttempt;
import dev.stagebatch.spring.internal.ExceptionTranslator;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.dao.support.DataAccessUtils;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionSystemException;
import org.springframework.transaction.TransactionTimedOutException;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Adds Spring's thread binding, timeout, read-only and rollback-only flags to one transaction. */
final class SpringManagedAttempt {
  private final StoreClient client;
  private final TransactionAttempt attempt;
  private final BlockTransaction transaction;
  private final @Nullable BlockTransaction enclosingBlock;
  private final boolean readOnly;
  private final int timeoutSeconds;
  private final Deadline deadline;
  private boolean rollbackOnly;
  private boolean usesSpringExceptions;
  private @Nullable TransactionSystemException unknownOutcome;

  record ManagedSavepoint(TransactionAttempt.Savepoint position, boolean rollbackOnly) {}

  SpringManagedAttempt(
      StoreClient client, BlockTransaction transaction, boolean readOnly, int timeoutSeconds) {
    this.client = client;
    this.attempt = transaction.attempt();
    this.transaction = transaction;
    this.enclosingBlock = client.blockRunner().runningBlocks().current();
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

  /** Returns the thread's attempt, unless a transaction block has started since that began. */
  static Optional<SpringManagedAttempt> innermost(StoreClient client) {
    BlockTransaction block = client.blockRunner().runningBlocks().current();
    return current(client).filter(bound -> Objects.equals(bound.enclosingBlock, block));
  }

  /** Makes the commit and {@link #flush} wrap a {@link StoreException} in Spring's exception. */
  void useSpringExceptions() {
    usesSpringExceptions = true;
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
    return new TimeoutAndReadOnlyEnforcer(this, transaction);
  }

  /** Checks the timeout, makes the call, and translates a conflict into Spring's exception. */
  <R> R call(Supplier<R> call) {
    checkInTime();
    try {
      return call.get();
    } catch (TransactionConflictException e) {
      throw conflict(e);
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
   * Commits the attempt. The type of exception matters: Spring treats a {@code
   * TransactionException} other than {@code UnexpectedRollbackException} as an unknown outcome, and
   * all else as a rollback.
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
    } catch (StoreException e) {
      throw translated(e);
    }
    if (!changed.isEmpty()) {
      throw new OptimisticLockingFailureException(
          "The transaction was not applied, because what it read has changed: "
              + SafeText.abbreviatedList(changed)
              + ". Run it again.");
    }
  }

  /** Throws what {@link #commit} would throw now, without applying anything. */
  void flush() {
    checkMayCommit();
    try {
      client.flush(attempt);
    } catch (TransactionConflictException e) {
      throw conflict(e);
    } catch (StoreException e) {
      throw translated(e);
    }
  }

  void checkMayCommit() {
    if (rollbackOnly) {
      // Spring checks this flag only before the before-commit callbacks, which can still set it.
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
      // With rollbackOnCommitFailure, Spring rolls back after a failed commit. Returning normally
      // would make Spring report a rollback, although the batch may have been applied.
      throw unknownOutcome;
    }
  }

  void runAfterCommitActions() {
    attempt.end(AttemptOutcome.COMMITTED);
  }

  private void end() {
    // Unbind from the thread now, so that writes in Spring's completion callbacks reach the store.
    transaction.close();
    unbind();
  }

  private RuntimeException translated(StoreException e) {
    return usesSpringExceptions
        ? DataAccessUtils.translateIfNecessary(e, ExceptionTranslator.INSTANCE)
        : e;
  }

  private static OptimisticLockingFailureException conflict(TransactionConflictException e) {
    return new OptimisticLockingFailureException(e.getMessage() + " Run it again.", e);
  }

  private TransactionTimedOutException timedOut() {
    return new TransactionTimedOutException(
        "The transaction is not applied: it ran past its timeout of " + timeoutSeconds + " s.");
  }
}
