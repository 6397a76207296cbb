package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.testkit.MockStore;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.RepeatedTest;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

@SpringBootTest(classes = Application.class, properties = Application.WITHOUT_JDBC)
class MockStoreExampleTest {
  @Autowired MyClient client;
  @Autowired Methods methods;

  // snippet: spring-mock-store
  static final MockStore STORE = MockStore.start();

  @DynamicPropertySource
  static void useTheMock(DynamicPropertyRegistry properties) {
    properties.add("stagebatch.url", STORE::url);
  }

  @BeforeEach
  void emptyTheStore() {
    STORE.reset();
  }

  @AfterAll
  static void stopTheStore() {
    STORE.close();
  }

  // end snippet

  @RepeatedTest(2)
  void aTransactionReachesAnEmptyMockAsOneBatch() {
    methods.required(
        () -> {
          client.create(COUNTER, new Counter("a", 1));
          client.create(COUNTER, new Counter("b", 2));
        });

    assertThat(STORE.batches()).hasSize(1);
  }
}
