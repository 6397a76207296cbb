package dev.stagebatch.spring;

import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.AbstractTransactionManagementConfiguration;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.support.TransactionOperations;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * Declares the beans that Boot's transaction auto-configuration would add. Boot's configuration
 * runs before Stagebatch's manager exists, and on Boot 4 it requires a database starter.
 */
@Configuration(proxyBeanMethods = false)
final class TransactionFallbackConfiguration {
  @Bean
  @ConditionalOnMissingBean(TransactionOperations.class)
  @ConditionalOnSingleCandidate(PlatformTransactionManager.class)
  TransactionTemplate transactionTemplate(PlatformTransactionManager manager) {
    return new TransactionTemplate(manager);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnMissingBean(AbstractTransactionManagementConfiguration.class)
  @EnableTransactionManagement
  static final class Annotations {}
}
