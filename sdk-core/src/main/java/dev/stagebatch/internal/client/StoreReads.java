package dev.stagebatch.internal.client;

import dev.stagebatch.Field;
import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Totals;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.QueryTotals;
import dev.stagebatch.internal.transaction.ClientQueryPager;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Implements reads outside a transaction block, at the newest version or at a fixed version. */
public final class StoreReads implements Reads {
  private final Store store;
  private final RequestSizeLimit requestSize;
  private final ReadConsistency consistency;

  public StoreReads(Store store, RequestSizeLimit requestSize, ReadConsistency consistency) {
    this.store = store;
    this.requestSize = requestSize;
    this.consistency = consistency;
  }

  @Override
  public <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id) {
    List<StoredResource> found =
        store.reads().read(new ReadByKeysRequest(List.of(type.key(id)), consistency)).resources();
    return found.isEmpty()
        ? Optional.empty()
        : Optional.of(ApiInternals.get().versioned(type, found.get(0)));
  }

  /** Reads all ids at one version, even if that takes several requests. */
  @Override
  public <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids) {
    List<ResourceKey> keys = ids.stream().distinct().map(type::key).toList();
    Map<String, T> values = new LinkedHashMap<>();
    ReadConsistency next = consistency;
    for (int done = 0; done < keys.size(); ) {
      List<ResourceKey> asked = requestSize.firstToRead(keys.subList(done, keys.size()));
      ReadResponse response = store.reads().read(new ReadByKeysRequest(asked, next));
      response
          .resources()
          .forEach(found -> values.put(found.key().id(), ApiInternals.get().decode(type, found)));
      done += asked.size() - (int) response.unread();
      next = ReadConsistency.at(response.version());
    }
    return Collections.unmodifiableMap(values);
  }

  @Override
  public <T> Stream<T> query(Query<T> query) {
    return run(query, false).values();
  }

  @Override
  public <T> Stream<Versioned<T>> queryVersioned(Query<T> query) {
    return run(query, false).versioned(found -> found);
  }

  @Override
  public long count(Query<?> query) {
    return run(query, false).count(false);
  }

  @Override
  public <T> Page<T> page(Query<T> query) {
    return run(query, true).page();
  }

  @Override
  public Totals totals(Query<?> query, Field<? extends Number> field) {
    return totalsOf(query).totals(field);
  }

  @Override
  public <K> Map<K, Long> countBy(Query<?> query, Field<K> group) {
    return totalsOf(query).countBy(group);
  }

  @Override
  public <K> Map<K, Totals> totalsBy(
      Query<?> query, Field<K> group, Field<? extends Number> field) {
    return totalsOf(query).totalsBy(group, field);
  }

  @Override
  public String toString() {
    return "Reads[" + store + (consistency.at() == null ? "" : " at " + consistency.at()) + "]";
  }

  /**
   * Starts a query whose pages share one version. The exception is a stream with no {@code Field}
   * condition, order or skip, and at most one referenced resource. Each of its pages reads the
   * newest version, because such a stream may stay open for longer than the history is kept.
   */
  private <T> ClientQueryPager<T> run(Query<T> query, boolean needsOneVersion) {
    QueryDefinition<T> definition = ApiInternals.get().definition(query);
    boolean oneVersion = needsOneVersion || definition.skip() > 0 || !definition.spec().isPlain();
    return new ClientQueryPager<>(
        definition,
        Map.of(),
        (request, before) ->
            store
                .reads()
                .query(
                    request.with(
                        before != null && oneVersion
                            ? ReadConsistency.at(before.version())
                            : consistency)));
  }

  private QueryTotals totalsOf(Query<?> query) {
    return ApiInternals.get().totals(query, aggregation -> run(query, true).aggregate(aggregation));
  }
}
