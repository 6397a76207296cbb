package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.embedded.EmbeddedStore;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.testkit.AutoConfigureMockStore;
import dev.stagebatch.testkit.MockStore;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.context.TestContextManager;
import org.springframework.test.context.TestPropertySource;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionTemplate;

@SpringBootTest(classes = Application.class)
@AutoConfigureMockStore
@TestPropertySource(
    properties = {Application.WITHOUT_JDBC, "stagebatch.database=target/never-opened.db"})
class AutoConfigureMockStoreTest {
  @Autowired MockStore store;
  @Autowired MyClient client;
  @Autowired Methods methods;

  @Nested
  class InTheSameContext {
    @BeforeEach
    void writeAfterTheReset() {
      client.create(COUNTER, new Counter("set-up", 0));
    }

    @RepeatedTest(2)
    void eachTestStartsWithAnEmptyMockInPlaceOfTheEmbeddedStore() {
      methods.required(
          () -> {
            client.create(COUNTER, new Counter("a", 1));
            client.create(COUNTER, new Counter("b", 2));
          });

      assertThat(store.batches()).hasSize(2);
      assertThat(Path.of("target/never-opened.db")).doesNotExist();
    }
  }

  // snippet: spring-flush-in-a-test
  @Test
  @Transactional
  void theStoreRefusesANegativeCounter(@Autowired TransactionTemplate transaction) {
    client.write(COUNTER, new Counter("a", -1));
    client.require(COUNTER, "a", Field.of("value", Integer.class).atLeast(0));

    assertThatThrownBy(() -> transaction.executeWithoutResult(TransactionStatus::flush))
        .isInstanceOf(ConditionFailedException.class);
  }

  // end snippet

  static class OwnEmbeddedStore {
    @Bean
    EmbeddedStore embeddedStore() {
      throw new AssertionError("The real database was opened.");
    }
  }

  @Nested
  @Import(OwnEmbeddedStore.class)
  class BesideAnEmbeddedStoreBean {
    @Test
    void theClientUsesTheMock(@Autowired MyClient own, @Autowired MockStore mock) {
      own.write(COUNTER, new Counter("a", 1));

      assertThat(mock.client().find(COUNTER, "a")).isPresent();
    }
  }

  static class OwnProvider {
    @Bean
    MyClientProvider provider() {
      return MyClientProvider.at(TestServer.url()).store("shop-1");
    }
  }

  @Nested
  @Import(OwnProvider.class)
  class BesideAProviderBean {
    @Test
    void theClientUsesTheSameStoreOfTheMock(@Autowired MyClient own, @Autowired MockStore mock) {
      own.write(COUNTER, new Counter("a", 1));

      try (MyClient shop = MyClientProvider.at(mock.url()).store("shop-1").createClient()) {
        assertThat(shop.find(COUNTER, "a")).isPresent();
      }
    }
  }

  static class OwnManager {
    @Bean
    StagebatchTransactionManager manager() {
      return new StagebatchTransactionManager(TestServer.store("real").createClient());
    }
  }

  @AutoConfigureMockStore
  @ContextConfiguration(classes = OwnManager.class)
  static class WithOwnManager {}

  @Test
  void aClientThatWouldReachTheRealStoreStopsTheTest() {
    assertThatThrownBy(
            new TestContextManager(WithOwnManager.class).getTestContext()::getApplicationContext)
        .rootCause()
        .hasMessageContaining("cannot point the bean 'manager' at the mock");
  }
}
