package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.MyClient;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.transaction.BlockTransaction;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.support.DataAccessUtils;
import org.springframework.dao.support.PersistenceExceptionTranslator;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.AbstractPlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * Runs Spring transactions against one store. Writes through {@link #client()} are buffered, and
 * land as one batch when the transaction commits. Every transaction is strictly serializable,
 * whatever isolation it asks for. A transactional method that a block of that client calls joins
 * the block, as a savepoint.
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
  private volatile PersistenceExceptionTranslator translator = e -> null;

  /** What a thread leaves while it runs outside its transaction. */
  private record Suspended(
      Optional<SpringManagedAttempt> attempt, @Nullable BlockTransaction block) {}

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
    this.client = new TransactionAwareClient(storeClient);
    setNestedTransactionAllowed(true);
  }

  /**
   * Returns the client whose reads and writes join the calling thread's transaction, if it has one.
   * Closing it closes the client that this manager was given.
   */
  public MyClient client() {
    return client;
  }

  Store store() {
    return target.store();
  }

  /** A transaction's writes are rejected at its commit, where no repository can translate that. */
  void translateCommitsWith(PersistenceExceptionTranslator translator) {
    this.translator = translator;
  }

  @Override
  protected Object doGetTransaction() {
    return new StagebatchTransactionObject(target);
  }

  @Override
  protected boolean isExistingTransaction(Object transaction) {
    return ((StagebatchTransactionObject) transaction).exists();
  }

  /** A nested method that enters a block has to pass {@link #prepareSynchronization}. */
  @Override
  protected boolean useSavepointForNestedTransaction() {
    return new StagebatchTransactionObject(target).blockToEnter() == null;
  }

  @Override
  protected void doBegin(Object transaction, TransactionDefinition definition) {
    StagebatchTransactionObject participation = (StagebatchTransactionObject) transaction;
    if (participation.blockToEnter() == null) {
      SpringManagedAttempt attempt = manage(target.begin().open(), definition);
      participation.join(attempt);
      attempt.bind();
    }
  }

  /** This is the only step that Spring takes for a method that joins a transaction. */
  @Override
  protected void prepareSynchronization(
      DefaultTransactionStatus status, TransactionDefinition definition) {
    super.prepareSynchronization(status, definition);
    BlockTransaction block =
        status.hasTransaction() ? participationOf(status).blockToEnter() : null;
    if (block != null) {
      BlockTransaction scope = block.visit();
      SpringManagedAttempt attempt = manage(scope, definition);
      Optional<SpringManagedAttempt> around = unbind();
      SuspendedResourcesHolder callbacks = suspend(null);
      Runnable resume =
          () -> {
            around.ifPresent(SpringManagedAttempt::bind);
            resume(null, callbacks);
          };
      participationOf(status)
          .enter(new TransactionInsideBlock(attempt, scope, status, resume), attempt, status);
    }
  }

  @Override
  protected void prepareForCommit(DefaultTransactionStatus status) {
    if (status.hasTransaction()) {
      participationOf(status).keepVisit();
    }
  }

  @Override
  protected Object doSuspend(Object transaction) {
    ((StagebatchTransactionObject) transaction).leave();
    return new Suspended(unbind(), target.blocks().open().swap(null));
  }

  @Override
  protected void doResume(@Nullable Object transaction, Object resources) {
    Suspended suspended = (Suspended) resources;
    suspended.attempt.ifPresent(SpringManagedAttempt::bind);
    target.blocks().open().swap(suspended.block);
  }

  @Override
  protected void doCommit(DefaultTransactionStatus status) {
    SpringManagedAttempt attempt = attemptOf(status);
    try {
      attempt.commit();
    } catch (StoreException e) {
      throw DataAccessUtils.translateIfNecessary(e, translator);
    }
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

  private SpringManagedAttempt manage(BlockTransaction scope, TransactionDefinition definition) {
    return new SpringManagedAttempt(
        target, scope, definition.isReadOnly(), determineTimeout(definition));
  }

  private Optional<SpringManagedAttempt> unbind() {
    Optional<SpringManagedAttempt> bound = SpringManagedAttempt.current(target);
    bound.ifPresent(SpringManagedAttempt::unbind);
    return bound;
  }

  private static StagebatchTransactionObject participationOf(DefaultTransactionStatus status) {
    return (StagebatchTransactionObject) status.getTransaction();
  }

  private static SpringManagedAttempt attemptOf(DefaultTransactionStatus status) {
    return participationOf(status).attempt();
  }
}
