package dev.stagebatch.internal.transaction;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** Reads resources as an attempt sees them: the stored state plus its own uncommitted writes. */
final class ReadYourWritesView {
  private final ConsistentReads reads;
  private final WriteBuffer writes;

  /** Keys read from the attempt's own writes. They need guards once those writes are committed. */
  private final Set<ResourceKey> ownWritesRead = new HashSet<>();

  ReadYourWritesView(ConsistentReads reads, WriteBuffer writes) {
    this.reads = reads;
    this.writes = writes;
  }

  Set<ResourceKey> ownWritesRead() {
    return ownWritesRead;
  }

  /** Finds resources. A resource that the attempt has overwritten costs no read and no guard. */
  List<StoredResource> findAll(List<ResourceKey> keys) {
    reads.load(
        keys.stream()
            .filter(key -> writes.latest(key).map(UncommittedChange::needsStored).orElse(true))
            .toList());
    List<StoredResource> all = new ArrayList<>();
    for (ResourceKey key : keys) {
      writes
          .latest(key)
          .map(own -> written(own, 0))
          .orElseGet(() -> reads.get(key))
          .ifPresent(all::add);
    }
    return all;
  }

  Optional<StoredResource> findWithRefs(ResourceKey key) {
    UncommittedChange own = writes.latest(key).orElse(null);
    if (own == null) {
      return reads.getWithRefs(key);
    }
    Optional<StoredResource> stored = own.needsStored() ? reads.getWithRefs(key) : Optional.empty();
    List<ResourceKey> refs = stored.map(StoredResource::refs).orElseGet(own::refs);
    return written(own, 0).map(found -> new StoredResource(key, 0, found.json(), refs));
  }

  Optional<StoredResource> findVersioned(ResourceKey key) {
    return writes
        .latest(key)
        .map(own -> written(own, storedVersion(key)))
        .orElseGet(() -> reads.get(key));
  }

  /**
   * Returns by id the attempt's uncommitted JSON values within the query's type and id bounds. A
   * value is empty if the resource is absent, or if the query asks for resources that refer to
   * given keys and this resource refers to none of them.
   */
  Map<String, Optional<String>> changesWithin(QuerySpec spec) {
    reads.checkNotDoomed();
    Collection<UncommittedChange> changes = writes.within(spec);
    SortPositions positions = new SortPositions(spec);
    List<UncommittedChange> onStored =
        changes.stream().filter(UncommittedChange::needsStored).toList();
    Set<ResourceKey> storedReferrers =
        storedReferrers(spec, onStored.stream().map(UncommittedChange::key).toList());
    reads.load(
        onStored.stream()
            .filter(
                own -> storedReferrers.contains(own.key()) || positions.refersToATarget(own::refs))
            .map(UncommittedChange::key)
            .toList());
    Map<String, Optional<String>> values = new TreeMap<>(ResourceKeys.ID_ORDER);
    for (UncommittedChange own : changes) {
      ownWritesRead.add(own.key());
      boolean refers =
          storedReferrers.contains(own.key())
              || (positions.refersToATarget(own::refs) && !keepsStoredReferences(own));
      values.put(
          own.key().id(), refers ? written(own, 0).map(StoredResource::json) : Optional.empty());
    }
    return values;
  }

  /** Replaces version 0, which marks an uncommitted result, with the resource's stored version. */
  List<StoredResource> withStoredVersions(List<StoredResource> results) {
    List<ResourceKey> own =
        results.stream().filter(each -> each.version() == 0).map(StoredResource::key).toList();
    reads.load(own);
    return results.stream()
        .map(
            each ->
                each.version() > 0
                    ? each
                    : new StoredResource(each.key(), storedVersion(each.key()), each.json()))
        .toList();
  }

  private boolean keepsStoredReferences(UncommittedChange own) {
    return own.needsStored() && reads.get(own.key()).isPresent();
  }

  private long storedVersion(ResourceKey key) {
    return reads.get(key).map(StoredResource::version).orElse(0L);
  }

  /**
   * Returns those {@code keys} whose stored resource refers to one of {@link QuerySpec#targets}, or
   * all if that is null. This takes a query, because a read by key returns no references.
   */
  private Set<ResourceKey> storedReferrers(QuerySpec spec, List<ResourceKey> keys) {
    if (spec.targets() == null) {
      return new LinkedHashSet<>(keys);
    }
    Set<ResourceKey> referrers = new LinkedHashSet<>();
    for (QuerySpec chunk :
        QuerySpec.of(spec.type())
            .withTargets(spec.targets())
            .amongIds(keys.stream().map(ResourceKey::id).toList())) {
      String next = "";
      while (next != null) {
        ReadResponse page =
            reads.page(
                QueryRequest.page(chunk.withAfter(next), 0, Long.MAX_VALUE, List.of()),
                !next.isEmpty());
        page.resources().forEach(found -> referrers.add(found.key()));
        next = page.next();
      }
    }
    return referrers;
  }

  private Optional<StoredResource> written(UncommittedChange own, long version) {
    ownWritesRead.add(own.key());
    return own.json(() -> reads.get(own.key()))
        .map(json -> new StoredResource(own.key(), version, json));
  }
}
