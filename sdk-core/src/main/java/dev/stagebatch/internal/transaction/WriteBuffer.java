package dev.stagebatch.internal.transaction;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.internal.resource.Keys;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** An attempt's operations, with the last change of each resource at hand for its own reads. */
final class WriteBuffer {
  private final List<Op> operations = new ArrayList<>();
  private final Map<String, NavigableMap<String, Op>> latestByType = new HashMap<>();

  /** For each operation, the change that it displaced, to restore on a rollback. */
  private final List<Optional<Op>> displaced = new ArrayList<>();

  void add(Op op) {
    displaced.add(latest(op.key()));
    operations.add(op);
    if (op.kind() != Operation.Kind.CHECK) {
      ofType(op.key().type()).put(op.key().id(), op);
    }
  }

  /** Drops all but the first {@code size} operations. */
  void truncate(int size) {
    for (int i = operations.size() - 1; i >= size; i--) {
      ResourceKey key = operations.remove(i).key();
      Optional<Op> before = displaced.remove(i);
      ofType(key.type()).compute(key.id(), (id, undone) -> before.orElse(null));
    }
  }

  List<Op> operations() {
    return operations;
  }

  Optional<Op> latest(ResourceKey key) {
    return Optional.ofNullable(ofType(key.type()).get(key.id()));
  }

  /** Returns a copy of the last changes within the range's type and id bounds. */
  NavigableMap<String, Op> within(Range range) {
    NavigableMap<String, Op> from = ofType(range.type()).tailMap(range.firstId(), true);
    Optional<String> end = range.endId();
    if (end.isPresent() && Keys.ID_ORDER.compare(end.get(), range.firstId()) <= 0) {
      return new TreeMap<>(Keys.ID_ORDER);
    }
    return new TreeMap<>(end.map(id -> from.headMap(id, false)).orElse(from));
  }

  private NavigableMap<String, Op> ofType(String type) {
    return latestByType.computeIfAbsent(type, unused -> new TreeMap<>(Keys.ID_ORDER));
  }
}
