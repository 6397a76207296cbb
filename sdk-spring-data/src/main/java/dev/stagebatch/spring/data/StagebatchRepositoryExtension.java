package dev.stagebatch.spring.data;

import java.util.Collection;
import java.util.List;
import org.springframework.beans.factory.support.BeanDefinitionBuilder;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.data.repository.config.RepositoryConfigurationExtensionSupport;
import org.springframework.data.repository.config.RepositoryConfigurationSource;
import org.springframework.util.ClassUtils;

/** Tells Spring Data which interfaces are Stagebatch's, and how to define their beans. */
final class StagebatchRepositoryExtension extends RepositoryConfigurationExtensionSupport {
  private static final String TYPES = "stagebatchResourceTypeRegistry";

  StagebatchRepositoryExtension() {
    // Spring Data 4 moved the classes that describe a property path into this package.
    if (!ClassUtils.isPresent(
        "org.springframework.data.core.PropertyPath", getClass().getClassLoader())) {
      throw new IllegalStateException(
          "sdk-spring-data needs Spring Data 4, which comes with Spring Boot 4. On Boot 3, depend on sdk-spring instead, and use MyClient.");
    }
  }

  @Override
  public String getModuleName() {
    return "Stagebatch";
  }

  @Override
  @SuppressWarnings("deprecation") // The method is deprecated, but still abstract.
  protected String getModulePrefix() {
    return "stagebatch";
  }

  @Override
  public String getRepositoryFactoryBeanClassName() {
    return StagebatchRepositoryFactoryBean.class.getName();
  }

  @Override
  public String getRepositoryBaseClassName() {
    return SimpleStagebatchRepository.class.getName();
  }

  @Override
  protected Collection<Class<?>> getIdentifyingTypes() {
    return List.of(StagebatchRepository.class);
  }

  @Override
  public void registerBeansForRoot(
      BeanDefinitionRegistry registry, RepositoryConfigurationSource source) {
    if (!registry.containsBeanDefinition(TYPES)) {
      registry.registerBeanDefinition(TYPES, new RootBeanDefinition(ResourceTypeRegistry.class));
    }
  }

  @Override
  public void postProcess(BeanDefinitionBuilder builder, RepositoryConfigurationSource source) {
    builder.addConstructorArgValue(source.getAttribute("transactionManagerRef").orElse(""));
  }
}
