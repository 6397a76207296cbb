package dev.stagebatch.spring.data;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.MyClient;
import dev.stagebatch.spring.StagebatchTransactionManager;
import dev.stagebatch.spring.internal.RepositoryClient;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.data.repository.Repository;
import org.springframework.data.repository.core.support.RepositoryFactorySupport;
import org.springframework.data.repository.core.support.TransactionalRepositoryFactoryBeanSupport;

/**
 * Connects one repository to its store's transaction manager. The superclass makes
 * {@code @Transactional} work on the repository's own methods.
 */
final class StagebatchRepositoryFactoryBean<R extends Repository<T, I>, T, I>
    extends TransactionalRepositoryFactoryBeanSupport<R, T, I> {
  private String managerName;
  private @Nullable ListableBeanFactory beans;

  /** An empty {@code managerName} stands for the application's only Stagebatch manager. */
  StagebatchRepositoryFactoryBean(Class<? extends R> repositoryInterface, String managerName) {
    super(repositoryInterface);
    this.managerName = managerName;
  }

  @Override
  public void setBeanFactory(BeanFactory beanFactory) {
    beans = (ListableBeanFactory) beanFactory;
    if (managerName.isEmpty()) {
      managerName = onlyManagerIn(beans);
    }
    setTransactionManager(managerName);
    super.setBeanFactory(beanFactory);
  }

  @Override
  protected RepositoryFactorySupport doCreateRepositoryFactory() {
    MyClient client =
        requireNonNull(beans).getBean(managerName, StagebatchTransactionManager.class).client();
    return new StagebatchRepositoryFactory(
        (RepositoryClient) client, beans.getBean(ResourceTypeRegistry.class));
  }

  private String onlyManagerIn(ListableBeanFactory beans) {
    String[] names =
        BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
            beans, StagebatchTransactionManager.class, true, false);
    if (names.length != 1) {
      throw new IllegalStateException(
          "%s needs one StagebatchTransactionManager bean, but there are %s. Declare one, or choose one with transactionManagerRef in @EnableStagebatchRepositories."
              .formatted(getObjectType().getName(), names.length));
    }
    return names[0];
  }
}
