package dev.stagebatch.spring;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.embedded.EmbeddedStore;
import dev.stagebatch.http.MyClientProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.StringUtils;

/**
 * Connects the client to an {@link EmbeddedStore}: the application's own bean, or else the one that
 * {@code stagebatch.database} names. A provider bean overrides both, and so does
 * {@code @AutoConfigureMockStore}.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "dev.stagebatch.embedded.EmbeddedStore")
@ConditionalOnMissingBean(
    value = {StagebatchTransactionManager.class, MyClientProvider.class},
    name = "stagebatchMockStore")
final class EmbeddedStoreConfiguration {
  @Bean
  @ConditionalOnMissingBean
  @Conditional(DatabaseIsSet.class)
  // The application's Flyway refuses to set up a schema that already holds the store's tables.
  @DependsOnDatabaseInitialization
  EmbeddedStore stagebatchEmbeddedStore(StagebatchProperties properties, Environment environment) {
    if (isSet(environment, "stagebatch.url")) {
      throw new IllegalStateException(
          "Both stagebatch.url and stagebatch.database are set. Remove one, or set it to an empty value.");
    }
    return EmbeddedStore.builder(requireNonNull(properties.database()))
        .timeout(properties.timeout())
        .conflictTimeout(properties.conflictTimeout())
        .open();
  }

  @Bean
  @ConditionalOnBean(EmbeddedStore.class)
  ClientFactory stagebatchEmbeddedClientFactory(
      EmbeddedStore store, StagebatchProperties properties, Environment environment) {
    if (isSet(environment, "stagebatch.url")) {
      throw new IllegalStateException(
          "stagebatch.url is set, but the application has an EmbeddedStore bean. Remove one of them. In a test, override the embedded store with @AutoConfigureMockStore or a MyClientProvider bean.");
    }
    return () -> store.client(properties.store());
  }

  private static boolean isSet(Environment environment, String property) {
    try {
      return StringUtils.hasText(environment.getProperty(property));
    } catch (IllegalArgumentException e) {
      // The cause is dropped, because it quotes the value, which may hold a password.
      throw new IllegalStateException(property + " has a placeholder that cannot be resolved.");
    }
  }

  static final class DatabaseIsSet implements Condition {
    @Override
    public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
      return isSet(context.getEnvironment(), "stagebatch.database");
    }
  }
}
