package dev.stagebatch.spring;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigureOrder;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;

/**
 * Configures a {@link dev.stagebatch.MyClient}, its {@link StagebatchTransactionManager}, a health
 * indicator and observations from the {@code stagebatch.*} properties. This class is public only so
 * that applications can exclude it.
 */
@AutoConfiguration
// Runs last, so that it sees all other transaction managers and does not make them back off.
@AutoConfigureOrder(Ordered.LOWEST_PRECEDENCE)
@Import({
  EmbeddedStoreConfiguration.class,
  ClientConfiguration.class,
  TransactionFallbackConfiguration.class,
  ReactiveMethodWarning.class,
  HealthConfiguration.class,
  ExceptionTranslationConfiguration.class,
  ObservationConfiguration.class
})
public final class StagebatchAutoConfiguration {
  private StagebatchAutoConfiguration() {}
}
