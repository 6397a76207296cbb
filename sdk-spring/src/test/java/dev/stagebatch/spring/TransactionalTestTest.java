package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Query;
import org.junit.jupiter.api.Test;
import org.springframework.test.context.transaction.AfterTransaction;
import org.springframework.transaction.annotation.Transactional;

class TransactionalTestTest extends InApplication {
  @Test
  @Transactional
  void aTransactionalTestSeesItsWrites() {
    methods.required(() -> write("a"));

    assertThat(client.find(COUNTER, "a")).isPresent();
  }

  @AfterTransaction
  void andLeavesNoneBehind() {
    assertThat(client.query(Query.of(COUNTER))).isEmpty();
  }
}
