package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;

import dev.stagebatch.MyClient;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.actuate.health.CompositeHealthContributor;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.context.ApplicationContext;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.retry.annotation.Backoff;
import org.springframework.retry.annotation.EnableRetry;
import org.springframework.retry.annotation.Retryable;
import org.springframework.transaction.annotation.Transactional;

class Boot3Test extends BootVersionContract {
  @EnableRetry
  static class Counters {
    @Autowired MyClient client;

    @Retryable(
        retryFor = OptimisticLockingFailureException.class,
        maxAttempts = 20,
        backoff = @Backoff(delay = 5, maxDelay = 40))
    @Transactional
    public void increment(String id) {
      int value = client.find(COUNTER, id).map(Counter::value).orElse(0);
      client.write(COUNTER, new Counter(id, value + 1));
    }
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
                each -> each.getName(),
                each -> ((HealthIndicator) each.getContributor()).health().getStatus().getCode()));
  }
}
