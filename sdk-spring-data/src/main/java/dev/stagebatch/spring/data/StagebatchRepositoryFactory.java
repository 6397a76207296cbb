package dev.stagebatch.spring.data;

import dev.stagebatch.spring.internal.ExceptionTranslator;
import dev.stagebatch.spring.internal.RepositoryClient;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.support.PersistenceExceptionTranslationInterceptor;
import org.springframework.data.repository.core.RepositoryInformation;
import org.springframework.data.repository.core.RepositoryMetadata;
import org.springframework.data.repository.core.support.RepositoryFactorySupport;
import org.springframework.data.repository.query.QueryCreationException;
import org.springframework.data.repository.query.QueryLookupStrategy;
import org.springframework.data.repository.query.ValueExpressionDelegate;

/** Supplies the parts from which Spring Data builds a repository's proxy. */
final class StagebatchRepositoryFactory extends RepositoryFactorySupport {
  private final RepositoryClient client;
  private final ResourceTypeRegistry types;
  private final Map<EntityAndIdClass, EntityType<?>> entityTypes = new ConcurrentHashMap<>();

  private record EntityAndIdClass(Class<?> entityClass, Class<?> idClass) {}

  StagebatchRepositoryFactory(RepositoryClient client, ResourceTypeRegistry types) {
    this.client = client;
    this.types = types;
    addRepositoryProxyPostProcessor(
        (proxy, repository) ->
            proxy.addAdvice(
                new PersistenceExceptionTranslationInterceptor(ExceptionTranslator.INSTANCE)));
  }

  @Override
  public EntityType<?> getEntityInformation(RepositoryMetadata repository) {
    return entityTypes.computeIfAbsent(
        new EntityAndIdClass(repository.getDomainType(), repository.getIdType()),
        key -> new EntityType<>(key.entityClass, key.idClass, types));
  }

  @Override
  protected Object getTargetRepository(RepositoryInformation repository) {
    return new SimpleStagebatchRepository<>(client, getEntityInformation(repository));
  }

  @Override
  protected Class<?> getRepositoryBaseClass(RepositoryMetadata repository) {
    return SimpleStagebatchRepository.class;
  }

  @Override
  protected Optional<QueryLookupStrategy> getQueryLookupStrategy(
      QueryLookupStrategy.@Nullable Key key, ValueExpressionDelegate expressions) {
    return Optional.of(
        (method, repository, projections, namedQueries) -> {
          EntityReader<?> reader = new EntityReader<>(client, getEntityInformation(repository));
          try {
            return new DerivedQuery<>(method, repository, projections, reader);
          } catch (RuntimeException e) {
            throw QueryCreationException.create(
                "Cannot derive a query from %s.%s. %s"
                    .formatted(
                        repository.getRepositoryInterface().getName(),
                        method.getName(),
                        e.getMessage()),
                e,
                repository.getRepositoryInterface(),
                method);
          }
        });
  }
}
