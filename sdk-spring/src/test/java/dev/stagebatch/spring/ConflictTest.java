package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.transaction.support.TransactionSynchronization;

class ConflictTest extends InApplication {
  @Test
  void aConflictAtCommitIsAnOptimisticLockingFailureAndARollback() {
    List<Integer> completion = new ArrayList<>();
    Runnable body =
        () -> {
          watchCompletion(completion);
          readThenBeOvertaken();
          write("mine");
        };

    assertConflicts(() -> methods.required(body));
    assertThat(completion).containsExactly(TransactionSynchronization.STATUS_ROLLED_BACK);
  }

  @Test
  void everyKindOfDoomedReadIsAnOptimisticLockingFailure() {
    List<Runnable> reads =
        List.of(
            () -> client.find(COUNTER, "b"),
            () -> client.findVersioned(COUNTER, "b"),
            () -> client.findAll(COUNTER, List.of("b")),
            () -> client.query(Query.of(COUNTER)).forEach(counter -> write("mine")),
            () -> client.runInTransaction(tx -> tx.find(COUNTER, "b")));

    for (Runnable read : reads) {
      failing(
          methods::required,
          () -> {
            readThenBeOvertaken();
            assertConflicts(read);
          });
    }
  }

  @Test
  void aDoomedTransactionThatSwallowsTheFailureStillFails() {
    assertConflicts(() -> methods.readOnly(this::beDoomedAndCarryOn));
    assertConflicts(
        () ->
            methods.required(
                () -> {
                  failing(methods::nested, this::beDoomedAndCarryOn);
                  write("mine");
                }));
  }

  private void beDoomedAndCarryOn() {
    readThenBeOvertaken();
    assertConflicts(() -> client.find(COUNTER, "b"));
  }

  private void readThenBeOvertaken() {
    int next = client.find(COUNTER, "a").map(Counter::value).orElse(0) + 1;
    other.apply(
        BatchRequest.builder()
            .write(COUNTER, new Counter("a", next))
            .write(COUNTER, new Counter("b", next))
            .build());
  }

  private void assertConflicts(Runnable work) {
    assertThatThrownBy(work::run)
        .isInstanceOf(OptimisticLockingFailureException.class)
        .hasMessageContaining("counter/a");
    assertThat(stored()).containsExactly("a", "b");
  }
}
