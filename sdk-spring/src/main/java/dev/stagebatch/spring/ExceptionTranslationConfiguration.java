package dev.stagebatch.spring;

import dev.stagebatch.spring.internal.ExceptionTranslator;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.dao.annotation.PersistenceExceptionTranslationPostProcessor;
import org.springframework.dao.support.PersistenceExceptionTranslator;

/** Translates store exceptions from repositories and commits into Spring's, if enabled. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnProperty(name = "stagebatch.translate-exceptions", havingValue = "true")
final class ExceptionTranslationConfiguration {
  private ExceptionTranslationConfiguration() {}

  @Bean
  static PersistenceExceptionTranslator stagebatchExceptionTranslator() {
    return ExceptionTranslator.INSTANCE;
  }

  /** Enables translation in {@code @Repository} beans. Boot 4 needs a database starter for that. */
  @Bean
  @ConditionalOnMissingBean
  static PersistenceExceptionTranslationPostProcessor stagebatchRepositoryTranslation(
      Environment environment) {
    PersistenceExceptionTranslationPostProcessor processor =
        new PersistenceExceptionTranslationPostProcessor();
    processor.setProxyTargetClass(
        environment.getProperty("spring.aop.proxy-target-class", Boolean.class, true));
    return processor;
  }

  @Bean
  static BeanPostProcessor stagebatchCommitTranslation() {
    return new BeanPostProcessor() {
      @Override
      public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof StagebatchTransactionManager manager) {
          manager.useSpringExceptions();
        }
        return bean;
      }
    };
  }
}
