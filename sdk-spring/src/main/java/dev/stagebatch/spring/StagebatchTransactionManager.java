package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.MyClient;
import dev.stagebatch.internal.client.StoreClient;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.AbstractPlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * Runs Spring transactions against one store. Writes through {@link #client()} are buffered, and
 * land as one batch when the transaction commits. Every transaction is strictly serializable,
 * whatever isolation it asks for.
 *
 * <p>A conflict throws {@link org.springframework.dao.OptimisticLockingFailureException}, and the
 * transaction may be run again. An unanswered commit throws {@link
 * org.springframework.transaction.TransactionSystemException}, caused by the {@link
 * dev.stagebatch.OutcomeUnknownException} to settle, and must not be run again before that.
 */
@SuppressWarnings("serial") // Serializable only by inheritance: a connection cannot be.
public final class StagebatchTransactionManager extends AbstractPlatformTransactionManager {
  private final StoreClient target;
  private final MyClient client;

  /**
   * Creates a manager for the client's store. Spring Boot does this by itself.
   *
   * @throws IllegalArgumentException unless the client comes straight from a {@code
   *     MyClientProvider} or a {@code MockStore}
   */
  public StagebatchTransactionManager(MyClient client) {
    if (!(requireNonNull(client, "client") instanceof StoreClient storeClient)) {
      throw new IllegalArgumentException(
          "A transaction manager needs a client straight from MyClientProvider.createClient(), not a "
              + client.getClass().getName()
              + ".");
    }
    this.target = storeClient;
    this.client = new JoiningClient(storeClient);
    setNestedTransactionAllowed(true);
  }

  /**
   * Returns the client whose reads and writes join the calling thread's transaction, if it has one.
   * Closing it closes the client that this manager was given.
   */
  public MyClient client() {
    return client;
  }

  @Override
  protected Object doGetTransaction() {
    return new Participation(ManagedAttempt.current(target));
  }

  @Override
  protected boolean isExistingTransaction(Object transaction) {
    return ((Participation) transaction).hasAttempt();
  }

  @Override
  protected void doBegin(Object transaction, TransactionDefinition definition) {
    ManagedAttempt attempt =
        new ManagedAttempt(target, definition.isReadOnly(), determineTimeout(definition));
    ((Participation) transaction).join(attempt);
    attempt.bind();
  }

  @Override
  protected Object doSuspend(Object transaction) {
    ManagedAttempt attempt = ((Participation) transaction).leave();
    attempt.unbind();
    return attempt;
  }

  @Override
  protected void doResume(@Nullable Object transaction, Object suspended) {
    ((ManagedAttempt) suspended).bind();
  }

  @Override
  protected void doCommit(DefaultTransactionStatus status) {
    ManagedAttempt attempt = attemptOf(status);
    attempt.commit();
    if (!status.isNewSynchronization()) {
      attempt.runAfterCommitActions();
      return;
    }
    // Spring takes whatever is thrown from here for a rollback, so user code must run later.
    TransactionSynchronizationManager.registerSynchronization(
        new TransactionSynchronization() {
          @Override
          public void afterCompletion(int outcome) {
            attempt.runAfterCommitActions();
          }
        });
  }

  @Override
  protected void doRollback(DefaultTransactionStatus status) {
    attemptOf(status).rollBack();
  }

  @Override
  protected void doSetRollbackOnly(DefaultTransactionStatus status) {
    attemptOf(status).setRollbackOnly();
  }

  private static ManagedAttempt attemptOf(DefaultTransactionStatus status) {
    return ((Participation) status.getTransaction()).attempt();
  }
}
