package dev.stagebatch.spring;

import io.micrometer.observation.ObservationRegistry;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Makes each transaction manager's client report to the ObservationRegistry bean, if any. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "io.micrometer.observation.ObservationRegistry")
final class ObservationConfiguration {
  @Bean
  SmartInitializingSingleton stagebatchObservations(
      ObjectProvider<ObservationRegistry> registries, ListableBeanFactory beans) {
    // Looking up the registry late avoids a dependency cycle if its gauges use the client.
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
