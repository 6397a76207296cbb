package dev.stagebatch.spring;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnExpression;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.health.contributor.CompositeHealthContributor;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthContributor;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/**
 * Declares a health indicator for each transaction manager's store, and combines them if there are
 * several. The code exists twice because Boot 4 moved the health interfaces to another package.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnExpression(
    "${management.health.stagebatch.enabled:${management.health.defaults.enabled:true}}")
final class HealthConfiguration {
  private static final String INDICATOR = "stagebatchHealthIndicator";

  /** A health check cannot wait for the client's default timeout of 30 seconds. */
  private static final Duration TIMEOUT = Duration.ofSeconds(2);

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
  @ConditionalOnMissingBean(name = INDICATOR)
  static final class Boot4 {
    @Bean(INDICATOR)
    HealthContributor indicator(ListableBeanFactory beans) {
      return forEachStore(beans, Boot4::of, CompositeHealthContributor::fromMap);
    }

    private static HealthContributor of(Store store) {
      return (HealthIndicator) () -> probe(store).map(Health::down).orElseGet(Health::up).build();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.actuate.health.HealthIndicator")
  @ConditionalOnMissingBean(name = INDICATOR)
  static final class Boot3 {
    @Bean(INDICATOR)
    org.springframework.boot.actuate.health.HealthContributor indicator(ListableBeanFactory beans) {
      return forEachStore(
          beans,
          Boot3::of,
          org.springframework.boot.actuate.health.CompositeHealthContributor::fromMap);
    }

    private static org.springframework.boot.actuate.health.HealthContributor of(Store store) {
      return (org.springframework.boot.actuate.health.HealthIndicator)
          () ->
              probe(store)
                  .map(org.springframework.boot.actuate.health.Health::down)
                  .orElseGet(org.springframework.boot.actuate.health.Health::up)
                  .build();
    }
  }

  private static <C> C forEachStore(
      ListableBeanFactory beans,
      Function<Store, C> indicator,
      Function<Map<String, C>, C> composite) {
    Map<String, C> byManager = new TreeMap<>();
    beans
        .getBeansOfType(StagebatchTransactionManager.class)
        .forEach((name, manager) -> byManager.put(name, indicator.apply(manager.store())));
    return byManager.size() == 1
        ? byManager.values().iterator().next()
        : composite.apply(byManager);
  }

  /** Reads one key to check the URL, the token and the database. Returns the failure, if any. */
  private static Optional<Exception> probe(Store store) {
    try {
      store
          .withMaxTimeout(TIMEOUT)
          .reads()
          .read(
              new ReadByKeysRequest(
                  List.of(new ResourceKey("stagebatch-health", "probe")), ReadConsistency.NONE));
      return Optional.empty();
    } catch (RuntimeException e) {
      return Optional.of(e);
    }
  }
}
