package dev.stagebatch.spring;

import java.lang.reflect.Method;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.framework.autoproxy.AutoProxyUtils;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.annotation.BeanFactoryAnnotationUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.transaction.TransactionManager;
import org.springframework.transaction.annotation.AnnotationTransactionAttributeSource;
import org.springframework.transaction.interceptor.TransactionAttribute;
import org.springframework.transaction.interceptor.TransactionAttributeSource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/**
 * Warns at start-up of each {@code @Transactional} method that suspends or returns a reactive type.
 * A transaction belongs to one thread and ends when the method returns, but such a method does its
 * work later or on another thread. Its writes are then applied at once, and survive a failure.
 */
final class ReactiveMethodWarning implements SmartInitializingSingleton {
  private static final Logger LOG = LoggerFactory.getLogger(StagebatchTransactionManager.class);

  private final TransactionAttributeSource attributes =
      new AnnotationTransactionAttributeSource(false);
  private final ConfigurableListableBeanFactory beans;

  ReactiveMethodWarning(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public void afterSingletonsInstantiated() {
    for (String name : beans.getBeanDefinitionNames()) {
      try {
        Class<?> type = AutoProxyUtils.determineTargetClass(beans, name);
        if (type != null) {
          warnAbout(ClassUtils.getUserClass(type));
        }
      } catch (BeansException | IllegalStateException e) {
        LOG.debug("The methods of the bean {} cannot be examined.", name, e);
      }
    }
  }

  private void warnAbout(Class<?> type) {
    for (Method method : ReflectionUtils.getUniqueDeclaredMethods(type, this::isReactive)) {
      TransactionAttribute attribute = attributes.getTransactionAttribute(method, type);
      if (attribute != null && managerOf(attribute) instanceof StagebatchTransactionManager) {
        LOG.warn(
            "@Transactional does not cover the writes of {}.{}, because the method suspends or returns a reactive type. They may stay although the method fails. Remove the annotation, and call client.executeInTransaction on a thread that may block, such as one of Dispatchers.IO or Schedulers.boundedElastic().",
            type.getName(),
            method.getName());
      }
    }
  }

  private boolean isReactive(Method method) {
    Class<?> result = method.getReturnType();
    return KotlinDetector.isSuspendingFunction(method)
        || result == Flow.Publisher.class
        || result.getName().equals("kotlinx.coroutines.flow.Flow")
        // A method that returns a future does its work on the thread that holds the transaction.
        || (!CompletionStage.class.isAssignableFrom(result)
            && ReactiveAdapterRegistry.getSharedInstance().getAdapter(result) != null);
  }

  private @Nullable TransactionManager managerOf(TransactionAttribute attribute) {
    String qualifier = attribute.getQualifier();
    return StringUtils.hasText(qualifier)
        ? BeanFactoryAnnotationUtils.qualifiedBeanOfType(beans, TransactionManager.class, qualifier)
        : beans.getBeanProvider(TransactionManager.class).getIfUnique();
  }
}
