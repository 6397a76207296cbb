package dev.stagebatch.internal.client;

import dev.stagebatch.Field;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Totals;
import dev.stagebatch.Versioned;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Forwards every method of {@link Reads} to a delegate that the subclass picks for each call. */
public abstract class ForwardingReads implements Reads {
  /** Runs the call on the delegate that should currently answer it. */
  protected abstract <R> R forward(Function<Reads, R> call);

  /** Forwards a call whose stream keeps fetching pages after the call has returned. */
  protected <T> Stream<T> forwardStream(Function<Reads, Stream<T>> call) {
    return forward(call);
  }

  @Override
  public <T> Optional<T> find(ResourceType<T> type, String id) {
    return forward(reads -> reads.find(type, id));
  }

  @Override
  public <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id) {
    return forward(reads -> reads.findVersioned(type, id));
  }

  @Override
  public <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids) {
    return forward(reads -> reads.findAll(type, ids));
  }

  @Override
  public <T> Stream<T> query(Query<T> query) {
    return forwardStream(reads -> reads.query(query));
  }

  @Override
  public <T> Stream<Versioned<T>> queryVersioned(Query<T> query) {
    return forwardStream(reads -> reads.queryVersioned(query));
  }

  @Override
  public long count(Query<?> query) {
    return forward(reads -> reads.count(query));
  }

  @Override
  public <T> Page<T> page(Query<T> query) {
    return forward(reads -> reads.page(query));
  }

  @Override
  public Totals totals(Query<?> query, Field<? extends Number> field) {
    return forward(reads -> reads.totals(query, field));
  }

  @Override
  public <K> Map<K, Long> countBy(Query<?> query, Field<K> group) {
    return forward(reads -> reads.countBy(query, group));
  }

  @Override
  public <K> Map<K, Totals> totalsBy(
      Query<?> query, Field<K> group, Field<? extends Number> field) {
    return forward(reads -> reads.totalsBy(query, group, field));
  }
}
