package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.embedded.EmbeddedStore;
import dev.stagebatch.http.MyClientProvider;
import java.nio.file.Path;
import java.time.Duration;
import org.assertj.core.util.Throwables;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;

class EmbeddedStoreConfigurationTest {
  private static final Counter A = new Counter("a", 1);

  @TempDir Path directory;
  private Path file;
  private ApplicationContextRunner embedding;

  @BeforeEach
  void nameADatabase() {
    file = directory.resolve("store.db");
    embedding = plain().withPropertyValues("stagebatch.database=" + file, "stagebatch.store=shop");
  }

  @Test
  void onePropertyEmbedsTheStore() {
    embedding.run(
        context -> {
          assertThat(context).doesNotHaveBean(MyClientProvider.class);
          context.getBean(MyClient.class).write(COUNTER, A);
        });

    assertStored();
  }

  @Test
  void anApplicationsOwnEmbeddedStoreIsUsed() {
    plain()
        .withPropertyValues("shop.database=" + file, "shop.password=x", "stagebatch.store=shop")
        .withUserConfiguration(OwnStore.class)
        .run(context -> context.getBean(MyClient.class).write(COUNTER, A));

    assertStored();
  }

  @Test
  void aProviderBeanOverridesTheDatabaseAsItDoesTheUrl() {
    embedding
        .withBean(MyClientProvider.class, () -> TestServer.store("overriding"))
        .run(context -> context.getBean(MyClient.class).write(COUNTER, A));

    assertThat(file).doesNotExist();
  }

  @Test
  void aUrlBesideADatabaseStopsTheStartUnlessOneIsEmpty() {
    ApplicationContextRunner both =
        embedding.withPropertyValues("stagebatch.url=" + TestServer.url());

    both.run(
        context ->
            assertThat(context)
                .getFailure()
                .hasMessageContaining("Both stagebatch.url and stagebatch.database"));
    both.withPropertyValues("stagebatch.database=")
        .run(context -> assertThat(context).hasSingleBean(MyClientProvider.class));
    both.withPropertyValues("stagebatch.url=")
        .run(context -> assertThat(context).hasSingleBean(EmbeddedStore.class));
  }

  @Test
  void aUrlBesideAnEmbeddedStoreBeanStopsTheStart() {
    plain()
        .withPropertyValues(
            "shop.database=" + file, "shop.password=x", "stagebatch.url=" + TestServer.url())
        .withUserConfiguration(OwnStore.class)
        .run(
            context ->
                assertThat(context).getFailure().hasMessageContaining("an EmbeddedStore bean"));
  }

  @Test
  void anUnresolvedPlaceholderStopsTheStartWithoutShowingThePassword() {
    plain()
        .withPropertyValues("stagebatch.database=jdbc:postgresql://${NO_HOST}/a?password=hunter2")
        .run(
            context -> {
              assertThat(context).getFailure().hasStackTraceContaining("has a placeholder");
              assertThat(Throwables.getStackTrace(context.getStartupFailure()))
                  .doesNotContain("hunter2");
            });
  }

  @Test
  void aDatabaseWithoutTheModuleStopsTheStart() {
    embedding
        .withClassLoader(new FilteredClassLoader(EmbeddedStore.class))
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasMessageContaining("dev.stagebatch:sdk-embedded"));
  }

  @Test
  void theApplicationSetsUpItsOwnDatabaseFirstAndGetsNoTablesOfOurs() {
    Application.besideJdbc(directory.resolve("app.db"))
        .withPropertyValues("stagebatch.url=", "stagebatch.database=" + file)
        .run(
            context -> {
              assertThat(
                      context
                          .getBeanFactory()
                          .getBeanDefinition("stagebatchEmbeddedStore")
                          .getDependsOn())
                  .contains("dataSourceScriptDatabaseInitializer");
              assertThat(
                      context
                          .getBean(JdbcTemplate.class)
                          .queryForList("SELECT name FROM sqlite_master"))
                  .isEmpty();
            });
  }

  private void assertStored() {
    try (EmbeddedStore store = EmbeddedStore.open(file.toString())) {
      assertThat(store.client("shop").find(COUNTER, "a")).contains(A);
    }
  }

  private static ApplicationContextRunner plain() {
    return new ApplicationContextRunner()
        .withConfiguration(AutoConfigurations.of(StagebatchAutoConfiguration.class));
  }

  @Configuration(proxyBeanMethods = false)
  static class OwnStore {
    // snippet: spring-embedded-store
    @Bean
    EmbeddedStore embeddedStore(
        @Value("${shop.database}") String database, @Value("${shop.password}") String password) {
      return EmbeddedStore.builder(database).password(password).history(Duration.ofDays(30)).open();
    }
    // end snippet
  }
}
