package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;

import dev.stagebatch.MyClient;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.health.contributor.CompositeHealthContributor;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.ApplicationContext;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.resilience.annotation.EnableResilientMethods;
import org.springframework.resilience.annotation.Retryable;
import org.springframework.transaction.annotation.Transactional;

class Boot4Test extends BootVersionContract {
  @EnableResilientMethods
  static class Counters {
    @Autowired MyClient client;

    // snippet: spring-retry-boot4
    @Retryable(
        includes = OptimisticLockingFailureException.class,
        maxRetries = 20,
        delay = 20,
        jitter = 20)
    @Transactional
    public void increment(String id) {
      int value = client.find(COUNTER, id).map(Counter::value).orElse(0);
      client.write(COUNTER, new Counter(id, value + 1));
    }
    // end snippet
  }

  @Override
  Class<?> retryingService() {
    return Counters.class;
  }

  @Override
  void increment(ApplicationContext context, String id) {
    context.getBean(Counters.class).increment(id);
  }

  @Override
  Optional<String> health(ApplicationContext context) {
    return Optional.ofNullable(
            context.getBeansOfType(HealthIndicator.class).get("stagebatchHealthIndicator"))
        .map(indicator -> indicator.health().getStatus().getCode());
  }

  @Override
  Map<String, String> healthByStore(ApplicationContext context) {
    return context.getBean("stagebatchHealthIndicator", CompositeHealthContributor.class).stream()
        .collect(
            Collectors.toMap(
                each -> each.name(),
                each -> ((HealthIndicator) each.contributor()).health().getStatus().getCode()));
  }
}
