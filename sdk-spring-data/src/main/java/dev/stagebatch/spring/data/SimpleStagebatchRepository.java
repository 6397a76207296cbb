package dev.stagebatch.spring.data;

import dev.stagebatch.spring.internal.RepositoryClient;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.util.Assert;

/** Implements the methods that every repository inherits. */
final class SimpleStagebatchRepository<T, I> implements StagebatchRepository<T, I> {
  private final RepositoryClient client;
  private final EntityReader<T> reader;
  private final EntityWriter<T> writer;

  SimpleStagebatchRepository(RepositoryClient client, EntityType<T> entity) {
    this.client = client;
    this.reader = new EntityReader<>(client, entity);
    this.writer = new EntityWriter<>(client, entity);
  }

  @Override
  public <S extends T> S save(S entity) {
    return saveAll(Collections.singleton(entity)).get(0);
  }

  @Override
  public <S extends T> List<S> saveAll(Iterable<S> entities) {
    return writer.saveAll(listOf(entities, "entity"));
  }

  @Override
  public Optional<T> findById(I id) {
    return reader.find(resourceIds(Collections.singleton(id)).get(0));
  }

  @Override
  public boolean existsById(I id) {
    return findById(id).isPresent();
  }

  @Override
  public List<T> findAll() {
    return reader.list(reader.all());
  }

  @Override
  public List<T> findAll(Sort sort) {
    return reader.list(reader.sorted(reader.all(), sort));
  }

  @Override
  public Page<T> findAll(Pageable page) {
    return reader.page(reader.sorted(reader.all(), page.getSort()), page, Long.MAX_VALUE);
  }

  @Override
  public List<T> findAllById(Iterable<I> ids) {
    return reader.findAll(resourceIds(ids));
  }

  @Override
  public long count() {
    return reader.resources().count(reader.all());
  }

  @Override
  public void deleteById(I id) {
    deleteAllById(Collections.singleton(id));
  }

  @Override
  public void delete(T entity) {
    deleteAll(Collections.singleton(entity));
  }

  @Override
  public void deleteAllById(Iterable<? extends I> ids) {
    writer.deleteAllById(resourceIds(ids));
  }

  @Override
  public void deleteAll(Iterable<? extends T> entities) {
    writer.deleteAll(listOf(entities, "entity"));
  }

  @Override
  public void deleteAll() {
    reader.resources().deleteAll(reader.all());
  }

  @Override
  public void flush() {
    client.joinTransaction().ifPresent(joined -> client.flush());
  }

  private static List<String> resourceIds(Iterable<?> ids) {
    return listOf(ids, "id").stream().map(Object::toString).toList();
  }

  /** Refuses nulls with the exception that {@code CrudRepository} documents. */
  private static <E> List<E> listOf(Iterable<E> elements, String what) {
    Assert.notNull(elements, "The collection must not be null.");
    List<E> list = new ArrayList<>();
    elements.forEach(list::add);
    Assert.noNullElements(list, () -> "An " + what + " must not be null.");
    return list;
  }
}
