package dev.stagebatch.spring;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;

/**
 * Sets up a {@link dev.stagebatch.MyClient}, its {@link StagebatchTransactionManager} with a health
 * indicator and observations, from the {@code stagebatch.*} properties. It is public so that it can
 * be excluded.
 */
@AutoConfiguration
// Last, so that it sees every other transaction manager and none of them backs off for it.
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@Import({
  ClientConfiguration.class,
  TransactionConfiguration.class,
  HealthConfiguration.class,
  ExceptionTranslationConfiguration.class,
  ObservationConfiguration.class
})
public final class StagebatchAutoConfiguration {
  private StagebatchAutoConfiguration() {}
}
