package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Tests that share one application, each starting from an empty store. */
@SpringBootTest(classes = Application.class, properties = Application.WITHOUT_JDBC)
abstract class InApplication {
  private static final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  /** Another process's view: it never joins a transaction. */
  final MyClient other = TestServer.store("shared").createClient();

  @Autowired MyClient client;
  @Autowired Methods methods;
  @Autowired ApplicationEventPublisher events;

  @DynamicPropertySource
  static void pointAtTheServer(DynamicPropertyRegistry properties) {
    properties.add(TestServer.PROPERTY, TestServer::propertyValue);
    properties.add("stagebatch.store", () -> "shared");
  }

  @BeforeEach
  void emptyTheStore() {
    stored().forEach(id -> other.delete(COUNTER, id));
  }

  @AfterEach
  void closeTheOtherClient() {
    other.close();
  }

  void write(String id) {
    client.write(COUNTER, new Counter(id, 1));
  }

  List<String> stored() {
    return other.query(Query.of(COUNTER)).map(Counter::id).toList();
  }

  /** Runs the body in the method, which then throws. The caller catches that. */
  static void failing(Consumer<Runnable> method, Runnable body) {
    Runnable bodyThenFailure =
        () -> {
          body.run();
          throw new Failure();
        };
    assertThatThrownBy(() -> method.accept(bodyThenFailure)).isInstanceOf(Failure.class);
  }

  /** Adds to the list the status with which the current transaction completes. */
  static void watchCompletion(List<Integer> statuses) {
    TransactionSynchronizationManager.registerSynchronization(
        new TransactionSynchronization() {
          @Override
          public void afterCompletion(int status) {
            statuses.add(status);
          }
        });
  }
}
