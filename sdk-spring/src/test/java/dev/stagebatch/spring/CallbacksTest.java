package dev.stagebatch.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

class CallbacksTest extends InApplication {
  @Test
  void aListenerRunsAfterTheCommitAndItsWritesAreStored() {
    methods.required(
        () -> {
          write("a");
          events.publishEvent(new Methods.OnCommit(() -> write("saw " + stored())));
          events.publishEvent(new Methods.OnRollback(() -> write("rolled back")));
        });

    assertThat(stored()).containsExactly("a", "saw [a]");
  }

  @Test
  void aRollbackListenersWritesAreStored() {
    failing(
        methods::required,
        () -> {
          write("a");
          events.publishEvent(new Methods.OnCommit(() -> write("committed")));
          events.publishEvent(new Methods.OnRollback(() -> write("rolled back")));
        });

    assertThat(stored()).containsExactly("rolled back");
  }

  @Test
  void afterTheCommitATransactionalMethodGetsATransactionOfItsOwn() {
    TransactionSynchronization callback =
        new TransactionSynchronization() {
          @Override
          public void afterCommit() {
            write("plain");
            methods.required(() -> write("transactional"));
            failing(methods::required, () -> write("lost"));
          }
        };

    methods.required(() -> TransactionSynchronizationManager.registerSynchronization(callback));

    assertThat(stored()).containsExactly("plain", "transactional");
  }

  @Test
  void aWriteBeforeTheCommitJoinsTheTransaction() {
    methods.required(
        () ->
            beforeCommit(
                () -> {
                  write("a");
                  assertThat(stored()).isEmpty();
                }));

    assertThat(stored()).containsExactly("a");
  }

  @Test
  void aFailureCaughtJustBeforeTheCommitStillRollsBack() {
    Runnable caught = () -> failing(methods::required, () -> write("half done"));

    assertThatThrownBy(() -> methods.required(() -> beforeCommit(caught)))
        .isInstanceOf(UnexpectedRollbackException.class);
    assertThat(stored()).isEmpty();
  }

  @Test
  void aBlocksActionsWaitForTheTransactionAndDieWithASavepoint() {
    methods.required(
        () -> {
          client.runInTransaction(tx -> tx.afterCommit(() -> write("saw " + stored())));
          failing(
              methods::nested,
              () -> client.runInTransaction(tx -> tx.afterCommit(() -> write("lost"))));
          write("a");
        });

    assertThat(stored()).containsExactly("a", "saw [a]");
  }

  private static void beforeCommit(Runnable action) {
    TransactionSynchronizationManager.registerSynchronization(
        new TransactionSynchronization() {
          @Override
          public void beforeCommit(boolean readOnly) {
            action.run();
          }
        });
  }
}
