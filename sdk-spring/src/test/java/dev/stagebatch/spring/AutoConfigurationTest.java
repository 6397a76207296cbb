package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stagebatch.MyClient;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.http.MyClientProvider;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionTimedOutException;
import org.springframework.transaction.support.TransactionTemplate;

class AutoConfigurationTest {
  private static final Counter A = new Counter("a", 1);

  @Test
  void aloneOursIsTheDefaultManagerAndAlsoAnswersToItsName() {
    Application.alone()
        .run(
            context -> {
              assertThat(context.getBean(TransactionTemplate.class).getTransactionManager())
                  .isInstanceOf(StagebatchTransactionManager.class);
              assertRollsBack(context, context.getBean(Methods.class)::required);
              assertRollsBack(context, context.getBean(Methods.class)::byName);
            });
  }

  @Test
  void besideJdbcOursDisplacesNothingAndIsChosenByName(@TempDir Path directory) {
    Application.besideJdbc(directory.resolve("app.db"))
        .run(
            context -> {
              Methods methods = context.getBean(Methods.class);
              JdbcTemplate jdbc = context.getBean(JdbcTemplate.class);
              jdbc.execute("create table t (n int)");

              methods.required(() -> jdbc.update("insert into t values (1)"));
              InApplication.failing(
                  methods::required, () -> jdbc.update("insert into t values (2)"));

              assertThat(jdbc.queryForList("select n from t", Integer.class)).containsExactly(1);
              assertThat(context.getBean(PlatformTransactionManager.class))
                  .isInstanceOf(JdbcTransactionManager.class)
                  .isSameAs(context.getBean(TransactionTemplate.class).getTransactionManager());
              assertRollsBack(context, methods::byName);
            });
  }

  @Test
  void aJdbcTransactionDoesNotCoverTheStore(@TempDir Path directory) {
    Application.besideJdbc(directory.resolve("app.db"))
        .run(
            context -> {
              MyClient client = context.getBean(MyClient.class);

              InApplication.failing(
                  context.getBean(Methods.class)::required, () -> client.write(COUNTER, A));

              assertThat(client.find(COUNTER, "a")).contains(A);
            });
  }

  @Test
  @Tag(TestServer.NEEDS_HTTP)
  void theTokenIsSentAndTheStoreNamed() throws Exception {
    try (MockWebServer server = new MockWebServer()) {
      server.enqueue(new MockResponse.Builder().code(401).build());
      server.start();

      Application.alone()
          .withPropertyValues(
              "stagebatch.url=" + server.url("/"),
              "stagebatch.store=shop",
              "stagebatch.token=s3cret")
          .run(
              context -> {
                assertThatThrownBy(() -> context.getBean(MyClient.class).find(COUNTER, "a"))
                    .isInstanceOf(PermissionDeniedException.class);
                assertThat(context.getBean(StagebatchProperties.class).toString())
                    .doesNotContain("s3cret");
              });

      RecordedRequest request = server.takeRequest();
      assertThat(request.getTarget()).isEqualTo("/v1/stores/shop/read");
      assertThat(request.getHeaders().get("Authorization")).isEqualTo("Bearer s3cret");
    }
  }

  @ParameterizedTest
  @CsvSource({"7, 7", "2m, 120", "200ms, 1"})
  void bootsTransactionPropertiesApply(String timeout, int seconds) {
    Application.alone()
        .withPropertyValues(
            "spring.transaction.default-timeout=" + timeout,
            "spring.transaction.rollback-on-commit-failure=true")
        .run(
            context -> {
              StagebatchTransactionManager manager =
                  context.getBean(StagebatchTransactionManager.class);
              assertThat(manager.getDefaultTimeout()).isEqualTo(seconds);
              assertThat(manager.isRollbackOnCommitFailure()).isTrue();
            });
  }

  @Test
  void theDefaultTimeoutEndsAMethodThatHasNoneOfItsOwn(@TempDir Path directory) {
    Application.besideJdbc(directory.resolve("app.db"))
        .withPropertyValues("spring.transaction.default-timeout=0")
        .run(
            context ->
                assertThatThrownBy(
                        () ->
                            context
                                .getBean(Methods.class)
                                .byName(() -> context.getBean(MyClient.class).write(COUNTER, A)))
                    .isInstanceOf(TransactionTimedOutException.class));
  }

  @Test
  void aBadPropertyStopsTheStart() {
    Application.alone()
        .withPropertyValues("stagebatch.store=my shop")
        .run(context -> assertThat(context).getFailure().hasMessageContaining("my shop"));
  }

  @Test
  void theClientClosesWithTheApplication() {
    List<MyClient> clients = new ArrayList<>();
    Application.alone().run(context -> clients.add(context.getBean(MyClient.class)));

    assertThatThrownBy(() -> clients.get(0).find(COUNTER, "a"))
        .isInstanceOf(IllegalStateException.class);
  }

  @Test
  void aClientBeanThatWouldIgnoreTransactionsStopsTheStart() {
    Application.alone()
        .withBean("mine", MyClient.class, TestServer.store("mine")::createClient)
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasMessageContainingAll("'mine'", "Declare a MyClientProvider bean"));
  }

  @Test
  void anApplicationsOwnManagerReplacesOurs() {
    Application.alone()
        .withPropertyValues("shop.url=" + TestServer.url())
        .withUserConfiguration(OwnManager.class)
        .run(
            context -> {
              assertThat(context).hasSingleBean(PlatformTransactionManager.class);
              assertThat(context).doesNotHaveBean(StagebatchProperties.class);
              assertRollsBack(context, context.getBean(Methods.class)::required);
            });
  }

  @Test
  void withoutTheActuatorThereIsNoHealthIndicator() {
    new ApplicationContextRunner()
        .withConfiguration(AutoConfigurations.of(StagebatchAutoConfiguration.class))
        .withPropertyValues("stagebatch.url=" + TestServer.url())
        .withClassLoader(
            new FilteredClassLoader(
                "org.springframework.boot.health", "org.springframework.boot.actuate"))
        .run(context -> assertThat(context).doesNotHaveBean("stagebatchHealthIndicator"));
  }

  @Test
  void everyPropertyIsDescribedForTheIde() throws IOException {
    List<JsonNode> ours = new ArrayList<>();
    for (URL file :
        Collections.list(
            getClass()
                .getClassLoader()
                .getResources("META-INF/spring-configuration-metadata.json"))) {
      try (InputStream json = file.openStream()) {
        new ObjectMapper().readTree(json).path("properties").forEach(ours::add);
      }
    }
    ours.removeIf(property -> !property.path("name").asText().contains("stagebatch."));

    assertThat(ours)
        .allMatch(property -> property.hasNonNull("description"))
        .extracting(property -> property.path("name").asText())
        .containsExactlyInAnyOrder(
            "stagebatch.url",
            "stagebatch.database",
            "stagebatch.store",
            "stagebatch.token",
            "stagebatch.timeout",
            "stagebatch.conflict-timeout",
            "stagebatch.translate-exceptions",
            "management.health.stagebatch.enabled");
  }

  private static void assertRollsBack(ApplicationContext context, Consumer<Runnable> method) {
    MyClient client = context.getBean(MyClient.class);
    InApplication.failing(method, () -> client.write(COUNTER, A));
    assertThat(client.find(COUNTER, "a")).isEmpty();
  }

  @Configuration(proxyBeanMethods = false)
  static class OwnManager {
    // snippet: spring-own-manager
    @Bean
    MyClientProvider provider(@Value("${shop.url}") String url) {
      return MyClientProvider.at(url).store("shop");
    }

    @Bean
    StagebatchTransactionManager transactionManager(MyClientProvider provider) {
      return new StagebatchTransactionManager(provider.createClient());
    }

    @Bean
    MyClient client(StagebatchTransactionManager manager) {
      return manager.client();
    }
    // end snippet
  }
}
