package dev.stagebatch.spring.data;

import java.lang.annotation.Annotation;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.data.AbstractRepositoryConfigurationSourceSupport;
import org.springframework.context.annotation.Import;
import org.springframework.data.repository.config.RepositoryConfigurationExtension;

/** Registers the repositories in a Boot application's packages, unless it has enabled its own. */
@AutoConfiguration
@ConditionalOnMissingBean(StagebatchRepositoryFactoryBean.class)
@Import(StagebatchRepositoriesAutoConfiguration.Registrar.class)
final class StagebatchRepositoriesAutoConfiguration {
  private StagebatchRepositoriesAutoConfiguration() {}

  static final class Registrar extends AbstractRepositoryConfigurationSourceSupport {
    @Override
    protected Class<? extends Annotation> getAnnotation() {
      return EnableStagebatchRepositories.class;
    }

    @Override
    protected Class<?> getConfiguration() {
      return Defaults.class;
    }

    @Override
    protected RepositoryConfigurationExtension getRepositoryConfigurationExtension() {
      return new StagebatchRepositoryExtension();
    }

    /** Boot reads the annotation's default attributes from this class. */
    @EnableStagebatchRepositories
    private static final class Defaults {}
  }
}
