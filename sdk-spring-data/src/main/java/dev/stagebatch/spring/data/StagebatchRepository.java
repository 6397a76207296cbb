package dev.stagebatch.spring.data;

import org.springframework.data.repository.ListCrudRepository;
import org.springframework.data.repository.ListPagingAndSortingRepository;
import org.springframework.data.repository.NoRepositoryBean;

/**
 * A Spring Data repository whose entities are resources in the store. Extend this interface, and
 * Spring implements it, with a query for each method that you add.
 *
 * <pre>{@code
 * interface UserRepository extends StagebatchRepository<User, Long> {
 *   Optional<User> findByEmailIgnoreCase(String email);
 *
 *   Page<User> findByPlanOrderByName(String plan, Pageable page);
 * }
 * }</pre>
 *
 * <p>To give the entities indexes, unique keys or references, declare a {@code ResourceType<T>}
 * bean. Without one, the type's name is the class's simple name with a small first letter.
 *
 * <p>A repository joins the calling thread's {@code @Transactional} method or transaction block.
 * Otherwise each call is atomic by itself. The store's failures are thrown as Spring's {@code
 * DataAccessException}s. A changed entity is stored only when you {@code save} it.
 *
 * @param <T> the class of the entities
 * @param <ID> {@code String}, {@code UUID}, {@code Long} or {@code Integer}
 */
@NoRepositoryBean
public interface StagebatchRepository<T, ID>
    extends ListCrudRepository<T, ID>, ListPagingAndSortingRepository<T, ID> {
  /**
   * Has the store check all writes of the current transaction, and throws what the commit would
   * throw now. Nothing is applied. Outside a transaction, this method does nothing.
   */
  void flush();
}
