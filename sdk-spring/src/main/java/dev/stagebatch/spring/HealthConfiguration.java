package dev.stagebatch.spring;

import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.http.MyClientProvider;
import java.time.Duration;
import java.util.Optional;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnExpression;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** One health indicator, written twice because Boot 4 moved the interface. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnExpression(
    "${management.health.stagebatch.enabled:${management.health.defaults.enabled:true}}")
final class HealthConfiguration {
  private static final String INDICATOR = "stagebatchHealthIndicator";

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
  @ConditionalOnSingleCandidate(MyClientProvider.class)
  @ConditionalOnMissingBean(name = INDICATOR)
  static final class Boot4 {
    @Bean(INDICATOR)
    HealthIndicator indicator(MyClientProvider provider) {
      return () -> failure(provider).map(Health::down).orElseGet(Health::up).build();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.springframework.boot.actuate.health.HealthIndicator")
  @ConditionalOnSingleCandidate(MyClientProvider.class)
  @ConditionalOnMissingBean(name = INDICATOR)
  static final class Boot3 {
    @Bean(INDICATOR)
    org.springframework.boot.actuate.health.HealthIndicator indicator(MyClientProvider provider) {
      return () ->
          failure(provider)
              .map(org.springframework.boot.actuate.health.Health::down)
              .orElseGet(org.springframework.boot.actuate.health.Health::up)
              .build();
    }
  }

  /** A read proves the URL, the token and the database. A probe cannot wait for the usual 30 s. */
  private static Optional<Exception> failure(MyClientProvider provider) {
    try (MyClient client = provider.timeout(Duration.ofSeconds(2)).createClient()) {
      client.find(ResourceType.of("stagebatch-health", Object.class, Object::toString), "probe");
      return Optional.empty();
    } catch (RuntimeException e) {
      return Optional.of(e);
    }
  }
}
