package dev.stagebatch.spring.data;

import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.Resources;
import dev.stagebatch.StoreException;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.spring.internal.ExceptionTranslator;
import dev.stagebatch.spring.internal.RepositoryClient;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.dao.DataRetrievalFailureException;
import org.springframework.dao.support.DataAccessUtils;
import org.springframework.data.core.PropertyPath;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.data.support.PageableExecutionUtils;

/** Reads one type's entities with their versions, in the thread's transaction if it has one. */
final class EntityReader<T> {
  final EntityType<T> entity;
  private final RepositoryClient client;

  EntityReader(RepositoryClient client, EntityType<T> entity) {
    this.client = client;
    this.entity = entity;
  }

  /** Returns the thread's transaction, or else the client. */
  Resources resources() {
    return client.joinTransaction().map(Resources.class::cast).orElse(client);
  }

  Optional<T> find(String id) {
    return find(resources(), id);
  }

  List<T> findAll(List<String> ids) {
    if (!entity.isVersioned()) {
      return resources().findAll(entity.resourceType, ids).values().stream()
          .map(this::checked)
          .collect(Collectors.toCollection(ArrayList::new));
    }
    // findAll gives no versions, but a transaction remembers them from that one request.
    return resources()
        .executeInTransaction(
            tx ->
                tx.findAll(entity.resourceType, ids).keySet().stream()
                    .flatMap(id -> find(tx, id).stream())
                    .collect(Collectors.toCollection(ArrayList::new)));
  }

  Query<T> all() {
    return Query.of(entity.resourceType);
  }

  Query<T> sorted(Query<T> query, Sort sort) {
    Query<T> sorted = query;
    for (Sort.Order order : sort) {
      PropertyPath path = PropertyPath.from(order.getProperty(), entity.getJavaType());
      boolean ignoresCase = order.isIgnoreCase() && path.getLeafType() == String.class;
      sorted = sorted.orderBy(entity.property(path, ignoresCase).ordering(order));
    }
    return sorted;
  }

  /** Returns a list that the caller may change, as other Spring Data modules do. */
  List<T> list(Query<T> query) {
    return list(resources(), query);
  }

  List<T> list(Reads reads, Query<T> query) {
    return results(reads, query).collect(Collectors.toCollection(ArrayList::new));
  }

  /** Returns a lazy stream. It translates its own failures, which come after the method returns. */
  Stream<T> stream(Query<T> query) {
    Iterator<T> results = results(resources(), query).iterator();
    Supplier<Optional<T>> next =
        () -> {
          try {
            return results.hasNext() ? Optional.of(results.next()) : Optional.empty();
          } catch (StoreException e) {
            throw DataAccessUtils.translateIfNecessary(e, ExceptionTranslator.INSTANCE);
          }
        };
    return PagedStreams.stream(() -> next.get().map(List::of));
  }

  /** Returns one page of the first {@code max} results. It counts them only if it must. */
  Page<T> page(Query<T> query, Pageable page, long max) {
    return PageableExecutionUtils.getPage(
        list(window(query, page, max, 0)), page, () -> resources().count(query.limit(max)));
  }

  /** Fetches one result more than the page holds, to learn whether another page follows. */
  Slice<T> slice(Query<T> query, Pageable page, long max) {
    List<T> found = list(window(query, page, max, 1));
    boolean hasNext = page.isPaged() && found.size() > page.getPageSize();
    return new SliceImpl<>(hasNext ? found.subList(0, page.getPageSize()) : found, page, hasNext);
  }

  /** Narrows the query to the page and {@code extra} further results, within the first max. */
  static <T> Query<T> window(Query<T> query, Pageable page, long max, int extra) {
    if (page.isUnpaged()) {
      return query.limit(max);
    }
    long rest = Math.max(0, max - page.getOffset());
    return query.skip(page.getOffset()).limit(Math.min(rest, (long) page.getPageSize() + extra));
  }

  private Optional<T> find(Reads reads, String id) {
    return entity.isVersioned()
        ? reads.findVersioned(entity.resourceType, id).map(this::withVersion)
        : reads.find(entity.resourceType, id).map(this::checked);
  }

  private Stream<T> results(Reads reads, Query<T> query) {
    return entity.isVersioned()
        ? reads.queryVersioned(query).map(this::withVersion)
        : reads.query(query).map(this::checked);
  }

  private T withVersion(Versioned<T> found) {
    return entity.withVersion(checked(found.value()), found.version());
  }

  /** Refuses a stored value that lacks its id, since saving that entity would store it twice. */
  private T checked(T found) {
    if (entity.isNew(found)) {
      throw new DataRetrievalFailureException(
          "A stored %s was read with no id, or with 0 in a primitive id. Store the id as a member that is not READ_ONLY, and use Long or Integer for ids from 0."
              .formatted(entity.resourceType));
    }
    entity.resourceIdOf(found);
    return found;
  }
}
