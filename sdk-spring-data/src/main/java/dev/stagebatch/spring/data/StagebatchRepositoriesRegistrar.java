package dev.stagebatch.spring.data;

import java.lang.annotation.Annotation;
import org.springframework.data.repository.config.RepositoryBeanDefinitionRegistrarSupport;
import org.springframework.data.repository.config.RepositoryConfigurationExtension;

/** Registers the repositories that {@link EnableStagebatchRepositories} asks for. */
final class StagebatchRepositoriesRegistrar extends RepositoryBeanDefinitionRegistrarSupport {
  @Override
  protected Class<? extends Annotation> getAnnotation() {
    return EnableStagebatchRepositories.class;
  }

  @Override
  protected RepositoryConfigurationExtension getExtension() {
    return new StagebatchRepositoryExtension();
  }
}
