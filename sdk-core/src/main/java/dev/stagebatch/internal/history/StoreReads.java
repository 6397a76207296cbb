package dev.stagebatch.internal.history;

import dev.stagebatch.Page;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.access.ApiAccess;
import dev.stagebatch.internal.protocol.RequestSize;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.Consistency;
import dev.stagebatch.internal.query.Lookup;
import dev.stagebatch.internal.query.QueryParts;
import dev.stagebatch.internal.query.Reading;
import dev.stagebatch.internal.resource.Found;
import dev.stagebatch.internal.transaction.QueryRun;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads outside a block, either of the present or of one version. */
public final class StoreReads implements Reads {
  private final Store store;
  private final RequestSize requestSize;
  private final Consistency consistency;

  public StoreReads(Store store, RequestSize requestSize, Consistency consistency) {
    this.store = store;
    this.requestSize = requestSize;
    this.consistency = consistency;
  }

  @Override
  public <T> Optional<Versioned<T>> findVersioned(ResourceType<T> type, String id) {
    List<Found> found = store.read(new Lookup(List.of(type.key(id)), consistency)).resources();
    return found.isEmpty()
        ? Optional.empty()
        : Optional.of(ApiAccess.get().versioned(type, found.get(0)));
  }

  /** If it takes several requests, the later ones read the version of the first. */
  @Override
  public <T> Map<String, T> findAll(ResourceType<T> type, Collection<String> ids) {
    List<ResourceKey> keys = ids.stream().distinct().map(type::key).toList();
    Map<String, T> values = new LinkedHashMap<>();
    Consistency next = consistency;
    for (int done = 0; done < keys.size(); ) {
      List<ResourceKey> asked = requestSize.firstToRead(keys.subList(done, keys.size()));
      Reading reading = store.read(new Lookup(asked, next));
      reading
          .resources()
          .forEach(found -> values.put(found.key().id(), ApiAccess.get().decode(type, found)));
      done += asked.size() - (int) reading.unread();
      next = Consistency.at(reading.version());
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
  public String toString() {
    return "Reads[" + store + (consistency.at() == null ? "" : " at " + consistency.at()) + "]";
  }

  /** A plain stream may be read for longer than the history is kept, so it follows the present. */
  private <T> QueryRun<T> run(Query<T> query, boolean isPage) {
    QueryParts<T> parts = ApiAccess.get().parts(query);
    boolean oneVersion = isPage || parts.skip() > 0 || !parts.range().isPlain();
    return new QueryRun<>(
        parts,
        Map.of(),
        (scan, before) ->
            store.query(
                scan.with(
                    before != null && oneVersion
                        ? Consistency.at(before.version())
                        : consistency)));
  }
}
