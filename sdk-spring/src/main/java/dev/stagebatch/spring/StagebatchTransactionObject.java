package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.transaction.BlockTransaction;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.SavepointManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.SmartTransactionObject;

/** Spring's "transaction object", which tells one method call which transaction it runs in. */
final class StagebatchTransactionObject implements SmartTransactionObject, SavepointManager {
  private @Nullable SpringManagedAttempt attempt;

  /** The transaction block that the method must still join. Null if none, or already joined. */
  private @Nullable BlockTransaction block;

  private @Nullable TransactionInsideBlock insideBlock;

  StagebatchTransactionObject(StoreClient client) {
    attempt = SpringManagedAttempt.innermost(client).orElse(null);
    block = attempt == null ? client.blockRunner().runningBlocks().current() : null;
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

  void enterBlock(
      TransactionInsideBlock begun, SpringManagedAttempt inBlock, DefaultTransactionStatus status) {
    // Hold a savepoint, or Spring would not notify this object of both outcomes (return and
    // exception) of a method that joins an existing transaction.
    insideBlock = begun;
    status.createAndHoldSavepoint();
    join(inBlock);
  }

  /** Keeps the method's writes in the enclosing block, if this method joined that block. */
  void completeInsideBlock() {
    if (insideBlock != null) {
      insideBlock.keep();
    }
  }

  void detach() {
    attempt = null;
    block = null;
  }

  @Override
  public boolean isRollbackOnly() {
    return attempt != null && attempt.isRollbackOnly();
  }

  @Override
  public void flush() {
    if (attempt != null) {
      attempt.flush();
    }
  }

  @Override
  public Object createSavepoint() {
    return block != null && insideBlock != null ? insideBlock : attempt().savepoint();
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
    // A savepoint is only a position in the write buffer, so there is nothing to release.
  }
}
