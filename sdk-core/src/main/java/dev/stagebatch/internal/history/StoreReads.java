package dev.stagebatch.internal.history;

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
import dev.stagebatch.internal.query.Reading;
import dev.stagebatch.internal.resource.Found;
import dev.stagebatch.internal.transaction.QueryPages;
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
    return QueryPages.stream(store, query, consistency);
  }

  @Override
  public String toString() {
    return "Reads[" + store + (consistency.at() == null ? "" : " at " + consistency.at()) + "]";
  }
}
