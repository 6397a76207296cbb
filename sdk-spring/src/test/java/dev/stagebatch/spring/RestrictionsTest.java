package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.transaction.TransactionTimedOutException;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionTemplate;

class RestrictionsTest extends InApplication {
  @Autowired StagebatchTransactionManager manager;

  @Test
  void executeBatchRequestIsRefusedAndPointsToApply() {
    BatchRequest request = BatchRequest.builder().write(COUNTER, new Counter("a", 1)).build();

    assertThatThrownBy(() -> methods.required(() -> client.executeBatchRequest(request)))
        .isInstanceOf(InvalidDataAccessApiUsageException.class)
        .hasMessageContaining("apply(request)");
    assertThat(stored()).isEmpty();
  }

  @Test
  void aReadOnlyTransactionReadsAndRefusesEveryWayToWrite() {
    write("a");
    List<Runnable> writes =
        List.of(
            () -> client.delete(COUNTER, "a"),
            () -> methods.required(() -> write("b")),
            () ->
                client.runInTransaction(tx -> tx.runInTransaction(in -> in.delete(COUNTER, "a"))));

    methods.readOnly(() -> assertThat(client.find(COUNTER, "a")).isPresent());
    for (Runnable write : writes) {
      assertThatThrownBy(() -> methods.readOnly(write))
          .isInstanceOf(InvalidDataAccessApiUsageException.class)
          .hasMessageContaining("read-only");
    }

    assertThat(stored()).containsExactly("a");
  }

  @Test
  void pastTheTimeoutCallsFailAndTheCommitIsARollback() {
    List<Integer> completion = new ArrayList<>();
    Runnable slow =
        () -> {
          watchCompletion(completion);
          await().pollInSameThread().until(this::writingTimesOut);
          assertThatThrownBy(() -> client.find(COUNTER, "a"))
              .isInstanceOf(TransactionTimedOutException.class);
        };

    assertThatThrownBy(() -> methods.withinASecond(slow))
        .isInstanceOf(UnexpectedRollbackException.class)
        .hasCauseInstanceOf(TransactionTimedOutException.class);
    assertThat(completion).containsExactly(TransactionSynchronization.STATUS_ROLLED_BACK);
    assertThat(stored()).isEmpty();
  }

  @Test
  void aBrokenRuleSurfacesAtCommitAsARollback() {
    write("a");
    List<Integer> completion = new ArrayList<>();
    Runnable body =
        () -> {
          watchCompletion(completion);
          write("b");
          client.create(COUNTER, new Counter("a", 2));
        };

    assertThatThrownBy(() -> methods.required(body)).isInstanceOf(BatchRejectedException.class);
    assertThat(completion).containsExactly(TransactionSynchronization.STATUS_ROLLED_BACK);
    assertThat(stored()).containsExactly("a");
  }

  @Test
  void aStreamDiesWithItsTransaction() {
    Stream<Counter> escaped =
        new TransactionTemplate(manager).execute(status -> client.query(Query.of(COUNTER)));

    assertThatThrownBy(escaped::toList).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void aManagerRefusesAClientThatItCannotDrive() {
    assertThatThrownBy(() -> new StagebatchTransactionManager(client))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("MyClientProvider.createClient()");
  }

  private boolean writingTimesOut() {
    try {
      write("a");
      return false;
    } catch (TransactionTimedOutException e) {
      return true;
    }
  }
}
