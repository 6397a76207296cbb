package dev.stagebatch.internal.transaction;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** Buffers an attempt's operations, and indexes each resource's latest change for reads. */
final class WriteBuffer {
  private final List<Op> operations = new ArrayList<>();
  private final Map<String, NavigableMap<String, UncommittedChange>> latestByType = new HashMap<>();

  /** How many operations were committed early. They stay in the list, so savepoints stay valid. */
  private int committed;

  void add(Op op) {
    operations.add(op);
    if (op.verb().changesResource()) {
      ofType(op.key().type())
          .compute(op.key().id(), (id, before) -> new UncommittedChange(op, before));
    }
  }

  /** Drops all but the first {@code size} operations. */
  void truncate(int size) {
    for (int i = operations.size() - 1; i >= size; i--) {
      Op op = operations.remove(i);
      if (op.verb().changesResource()) {
        ofType(op.key().type()).computeIfPresent(op.key().id(), (id, undone) -> undone.previous());
      }
    }
  }

  /** Marks the first {@code size} operations as committed, so that reads use the store for them. */
  void markCommitted(int size) {
    List<Op> rest = List.copyOf(operations.subList(size, operations.size()));
    truncate(size);
    latestByType.clear();
    committed = size;
    rest.forEach(this::add);
  }

  List<Op> operations() {
    return operations;
  }

  /** Returns the uncommitted operations among the first {@code size}. */
  List<Op> pending(int size) {
    return operations.subList(committed, size);
  }

  Optional<UncommittedChange> latest(ResourceKey key) {
    return Optional.ofNullable(ofType(key.type()).get(key.id()));
  }

  /** Returns the latest change of each resource within the query's type and id bounds. */
  Collection<UncommittedChange> within(QuerySpec spec) {
    NavigableMap<String, UncommittedChange> from =
        ofType(spec.type()).tailMap(spec.firstId(), true);
    Optional<String> end = spec.endId();
    if (end.isPresent() && ResourceKeys.ID_ORDER.compare(end.get(), spec.firstId()) <= 0) {
      return List.of();
    }
    return end.map(id -> from.headMap(id, false)).orElse(from).values();
  }

  private NavigableMap<String, UncommittedChange> ofType(String type) {
    return latestByType.computeIfAbsent(type, unused -> new TreeMap<>(ResourceKeys.ID_ORDER));
  }
}
