package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.MyClient;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.transaction.BlockTransaction;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.AbstractPlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * Runs Spring transactions against one store. Writes through {@link #client()} are buffered, and
 * sent as one batch when the transaction commits. Every transaction is strictly serializable,
 * whatever isolation level it requests. If a transaction block of that client calls a transactional
 * method, the method joins the block as a savepoint.
 *
 * <p>A conflict throws {@link org.springframework.dao.OptimisticLockingFailureException}, and you
 * can safely retry the transaction. An unanswered commit throws {@link
 * org.springframework.transaction.TransactionSystemException}, whose cause is an {@link
 * dev.stagebatch.OutcomeUnknownException}. In that case, find out whether the batch was applied
 * before you retry.
 */
@SuppressWarnings("serial") // The superclass is Serializable, but a client cannot be.
public final class StagebatchTransactionManager extends AbstractPlatformTransactionManager {
  private final StoreClient target;
  private final MyClient client;
  private volatile boolean usesSpringExceptions;

  /** The thread's Spring transaction and transaction block, saved while they are suspended. */
  private record Suspended(
      Optional<SpringManagedAttempt> attempt, @Nullable BlockTransaction block) {}

  /**
   * Creates a manager for the client's store. With Spring Boot, a manager is created for you.
   *
   * @throws IllegalArgumentException unless the client comes directly from a {@code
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
    this.client = new TransactionAwareClient(storeClient);
    setNestedTransactionAllowed(true);
  }

  /**
   * Returns a client whose reads and writes join the calling thread's transaction, if there is one.
   * Closing the returned client also closes the client that was passed to the constructor.
   */
  public MyClient client() {
    return client;
  }

  Store store() {
    return target.store();
  }

  /** Translates the failures of all commits, which occur outside any repository method. */
  void useSpringExceptions() {
    usesSpringExceptions = true;
  }

  @Override
  protected Object doGetTransaction() {
    return new StagebatchTransactionObject(target);
  }

  @Override
  protected boolean isExistingTransaction(Object transaction) {
    return ((StagebatchTransactionObject) transaction).exists();
  }

  @Override
  protected boolean useSavepointForNestedTransaction() {
    // A NESTED method that joins a block needs prepareSynchronization, which Spring skips if it
    // creates the savepoint itself.
    return new StagebatchTransactionObject(target).blockToEnter() == null;
  }

  @Override
  protected void doBegin(Object transaction, TransactionDefinition definition) {
    StagebatchTransactionObject transactionObject = (StagebatchTransactionObject) transaction;
    if (transactionObject.blockToEnter() == null) {
      SpringManagedAttempt attempt = newManagedAttempt(target.begin().open(), definition);
      transactionObject.join(attempt);
      attempt.bind();
    }
  }

  /**
   * If a transaction block calls a {@code @Transactional} method, opens a savepoint in the block
   * for it. Spring calls no other hook for a method that joins an existing transaction.
   */
  @Override
  protected void prepareSynchronization(
      DefaultTransactionStatus status, TransactionDefinition definition) {
    super.prepareSynchronization(status, definition);
    BlockTransaction block =
        status.hasTransaction() ? transactionObjectOf(status).blockToEnter() : null;
    if (block != null) {
      BlockTransaction transaction = block.openImplicitSavepoint();
      SpringManagedAttempt attempt = newManagedAttempt(transaction, definition);
      Optional<SpringManagedAttempt> outerAttempt = unbind();
      SuspendedResourcesHolder callbacks = suspend(null);
      Runnable resume =
          () -> {
            outerAttempt.ifPresent(SpringManagedAttempt::bind);
            resume(null, callbacks);
          };
      transactionObjectOf(status)
          .enterBlock(
              new TransactionInsideBlock(attempt, transaction, status, resume), attempt, status);
    }
  }

  @Override
  protected void prepareForCommit(DefaultTransactionStatus status) {
    if (status.hasTransaction()) {
      transactionObjectOf(status).completeInsideBlock();
    }
  }

  @Override
  protected Object doSuspend(Object transaction) {
    ((StagebatchTransactionObject) transaction).detach();
    return new Suspended(unbind(), target.blockRunner().runningBlocks().swap(null));
  }

  @Override
  protected void doResume(@Nullable Object transaction, Object resources) {
    Suspended suspended = (Suspended) resources;
    suspended.attempt.ifPresent(SpringManagedAttempt::bind);
    target.blockRunner().runningBlocks().swap(suspended.block);
  }

  @Override
  protected void doCommit(DefaultTransactionStatus status) {
    SpringManagedAttempt attempt = attemptOf(status);
    attempt.commit();
    if (!status.isNewSynchronization()) {
      attempt.runAfterCommitActions();
      return;
    }
    // Defer the user's afterCommit actions: if one threw here, Spring would report a rollback.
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

  private SpringManagedAttempt newManagedAttempt(
      BlockTransaction transaction, TransactionDefinition definition) {
    SpringManagedAttempt attempt =
        new SpringManagedAttempt(
            target, transaction, definition.isReadOnly(), determineTimeout(definition));
    if (usesSpringExceptions) {
      attempt.useSpringExceptions();
    }
    return attempt;
  }

  private Optional<SpringManagedAttempt> unbind() {
    Optional<SpringManagedAttempt> bound = SpringManagedAttempt.current(target);
    bound.ifPresent(SpringManagedAttempt::unbind);
    return bound;
  }

  private static StagebatchTransactionObject transactionObjectOf(DefaultTransactionStatus status) {
    return (StagebatchTransactionObject) status.getTransaction();
  }

  private static SpringManagedAttempt attemptOf(DefaultTransactionStatus status) {
    return transactionObjectOf(status).attempt();
  }
}
