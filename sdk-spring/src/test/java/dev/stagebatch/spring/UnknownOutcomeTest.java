package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.stagebatch.BatchState;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.TransactionSystemException;
import org.springframework.transaction.support.TransactionSynchronization;

class UnknownOutcomeTest {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anUnansweredCommitIsNotARollbackAndCanBeSettled(boolean rollbackOnCommitFailure) {
    StagebatchTransactionManager manager =
        new StagebatchTransactionManager(LostReply.provider().createClient());
    manager.setRollbackOnCommitFailure(rollbackOnCommitFailure);
    List<Integer> completion = new ArrayList<>();
    try (MyClient client = manager.client()) {
      TransactionStatus transaction = manager.getTransaction(null);
      InApplication.watchCompletion(completion);
      client.write(COUNTER, new Counter("a", 1));

      TransactionSystemException failure =
          catchThrowableOfType(TransactionSystemException.class, () -> manager.commit(transaction));

      assertThat(completion).containsExactly(TransactionSynchronization.STATUS_UNKNOWN);
      assertThat(wasApplied(client, failure)).isTrue();
      assertThat(client.find(COUNTER, "a")).isPresent();
    }
  }

  // snippet: spring-unknown-outcome
  boolean wasApplied(MyClient client, TransactionSystemException e) {
    if (e.getCause() instanceof OutcomeUnknownException unknown) {
      return client.staged(unknown.batchId()).discard().state() == BatchState.COMPLETED;
    }
    throw e;
  }
  // end snippet
}
