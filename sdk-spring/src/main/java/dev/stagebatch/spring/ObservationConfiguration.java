package dev.stagebatch.spring;

import io.micrometer.observation.ObservationRegistry;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Has the client of every manager observed, if the application has a registry. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "io.micrometer.observation.ObservationRegistry")
final class ObservationConfiguration {
  /** Late, so that a registry whose gauges use the client makes no cycle. */
  @Bean
  SmartInitializingSingleton stagebatchObservations(
      ObjectProvider<ObservationRegistry> registries, ListableBeanFactory beans) {
    return () ->
        registries.ifUnique(
            registry ->
                beans
                    .getBeansOfType(StagebatchTransactionManager.class)
                    .values()
                    .forEach(
                        manager ->
                            manager.store().observeWith(new MicrometerCallObserver(registry))));
  }
}
