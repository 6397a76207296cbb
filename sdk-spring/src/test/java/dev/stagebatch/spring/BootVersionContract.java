package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.cfg.PackageVersion;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import dev.stagebatch.testkit.MockStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.Logger;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.core.SpringVersion;
import org.springframework.transaction.TransactionSystemException;

/** What must hold on each Boot version, through APIs that differ between them. */
abstract class BootVersionContract {
  /** Has a transactional {@code increment(String id)} that is run again on a conflict. */
  abstract Class<?> retryingService();

  abstract void increment(ApplicationContext context, String id);

  abstract Optional<String> health(ApplicationContext context);

  abstract Map<String, String> healthByStore(ApplicationContext context);

  @Test
  void theLibrariesAreThoseOfTheBom() throws IOException {
    assertThat(Files.readString(Path.of(System.getProperty("boot.bom"))))
        .contains("<spring-framework.version>" + SpringVersion.getVersion() + "<")
        .contains("<kotlin.version>" + kotlin.KotlinVersion.CURRENT + "<")
        .contains("<slf4j.version>" + Logger.class.getPackage().getImplementationVersion() + "<")
        .containsPattern("<jackson(-2)?-bom.version>" + PackageVersion.VERSION + "[<.]");
  }

  @Test
  void aConflictingMethodIsRunAgainInAFreshTransaction() {
    MyClientProvider store = TestServer.store(UUID.randomUUID().toString());
    AtomicInteger commits = new AtomicInteger();
    Interceptor overtakeTwice =
        chain -> {
          if (chain.request().method().equals("PUT") && commits.incrementAndGet() <= 2) {
            try (MyClient other = store.createClient()) {
              other.write(COUNTER, new Counter("a", 10 * commits.get()));
            }
          }
          return chain.proceed(chain.request());
        };

    retrying(store.httpClient(new OkHttpClient.Builder().addInterceptor(overtakeTwice).build()))
        .run(
            context -> {
              increment(context, "a");

              assertThat(commits).hasValue(3);
              assertThat(value(context)).isEqualTo(21);
            });
  }

  @Test
  void anUnknownOutcomeIsNotRunAgain() {
    retrying(LostReply.provider())
        .run(
            context -> {
              assertThatThrownBy(() -> increment(context, "a"))
                  .isInstanceOf(TransactionSystemException.class)
                  .hasCauseInstanceOf(OutcomeUnknownException.class);

              assertThat(value(context)).isEqualTo(1);
            });
  }

  @Test
  @Tag(TestServer.NEEDS_HTTP)
  void healthIsUpWhileTheStoreAnswers(@TempDir Path directory) {
    StoreServer server = StoreServer.builder().database(directory.resolve("db")).port(0).start();
    Application.alone()
        .withPropertyValues("stagebatch.url=" + server.url())
        .run(
            context -> {
              try (server) {
                await().untilAsserted(() -> assertThat(health(context)).contains("UP"));
              }
              assertThat(health(context)).contains("DOWN");
            });
  }

  @Test
  void eachOfTwoManagersHasItsOwnIndicator() {
    MockStore gone = MockStore.start();
    Application.alone()
        .withBean(
            "shop",
            StagebatchTransactionManager.class,
            () -> new StagebatchTransactionManager(TestServer.store("shop").createClient()))
        .withBean(
            "ledger",
            StagebatchTransactionManager.class,
            () -> new StagebatchTransactionManager(gone.client()))
        .run(
            context -> {
              try (gone) {
                assertThat(healthByStore(context)).isEqualTo(Map.of("shop", "UP", "ledger", "UP"));
              }
              assertThat(healthByStore(context)).isEqualTo(Map.of("shop", "UP", "ledger", "DOWN"));
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"stagebatch", "defaults"})
  void theHealthIndicatorCanBeTurnedOff(String name) {
    Application.alone()
        .withPropertyValues("management.health." + name + ".enabled=false")
        .run(context -> assertThat(health(context)).isEmpty());
  }

  private ApplicationContextRunner retrying(MyClientProvider provider) {
    return Application.alone()
        .withBean(MyClientProvider.class, () -> provider)
        .withUserConfiguration(retryingService());
  }

  private static int value(ApplicationContext context) {
    return context.getBean(MyClient.class).find(COUNTER, "a").orElseThrow().value();
  }
}
