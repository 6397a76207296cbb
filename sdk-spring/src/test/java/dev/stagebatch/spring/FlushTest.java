package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.TransactionTemplate;

class FlushTest extends InApplication {
  private static final Field<Integer> VALUE = Field.of("value", Integer.class);
  private static final ResourceType<Counter> RANK =
      ResourceType.of("rank", Counter.class, Counter::id).unique(VALUE);

  @Autowired TransactionTemplate transaction;

  @Test
  void findsADuplicateAndLetsTheTransactionMendIt() {
    transaction.executeWithoutResult(
        status -> {
          client.write(RANK, new Counter("a", 1));
          client.write(RANK, new Counter("b", 1));
          assertThatThrownBy(status::flush)
              .isInstanceOfSatisfying(
                  BatchRejectedException.class, e -> assertThat(e.clashesOn(VALUE)).isTrue());

          client.write(RANK, new Counter("b", 2));
          status.flush();
          assertThat(other.count(Query.of(RANK))).isZero();
        });

    assertThat(other.deleteAll(Query.of(RANK))).isEqualTo(2);
  }

  @Test
  void findsABrokenRequirementAlsoInsideABlock() {
    Runnable breakAndFlush =
        () ->
            transaction.executeWithoutResult(
                status -> {
                  write("a");
                  client.require(COUNTER, "a", VALUE.atLeast(2));
                  assertThatThrownBy(status::flush).isInstanceOf(ConditionFailedException.class);
                  status.setRollbackOnly();
                });

    breakAndFlush.run();
    client.runInTransaction(tx -> breakAndFlush.run());

    assertThat(stored()).isEmpty();
  }

  @Test
  void findsAConflictWhichThenFailsTheCommitToo() {
    assertThatThrownBy(
            () ->
                transaction.executeWithoutResult(
                    status -> {
                      assertThat(client.find(COUNTER, "a")).isEmpty();
                      write("b");
                      other.write(COUNTER, new Counter("a", 1));
                      assertThatThrownBy(status::flush)
                          .isInstanceOf(OptimisticLockingFailureException.class);
                    }))
        .isInstanceOf(OptimisticLockingFailureException.class);

    assertThat(stored()).containsExactly("a");
  }

  @Test
  void reportsThatAnInnerFailureHasDoomedTheTransaction() {
    transaction.executeWithoutResult(
        status -> {
          failing(methods::required, () -> write("a"));
          assertThatThrownBy(status::flush).isInstanceOf(UnexpectedRollbackException.class);
          status.setRollbackOnly();
        });
  }
}
