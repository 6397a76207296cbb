package dev.stagebatch.store.history;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.internal.resource.Keys;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.layout.View;
import dev.stagebatch.store.storage.Storage;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A store at an earlier version: the present, with what has changed since put back. */
public final class PastView implements View {
  private final Rows rows;
  private final long version;

  private PastView(Rows rows, long version) {
    this.rows = rows;
    this.version = version;
  }

  /** Returns the store at that version, or throws if it is not kept. */
  public static View of(Rows rows, long version) {
    Past.requireKept(rows.state(), version);
    return version == rows.version() ? rows : new PastView(rows, version);
  }

  /**
   * Puts the rows of a multi-get back to a version. Unless one has changed since, that needs no
   * further read. What is large cannot be read.
   */
  public static Map<ResourceKey, Row> find(
      Storage storage, String store, List<ResourceKey> keys, Rows.MultiGet present, long version) {
    Past.requireKept(present.state(), version);
    if (version == present.state().version()
        || keys.stream()
            .map(present.rows()::get)
            .allMatch(row -> row != null && row.version() <= version)) {
      return present.rows();
    }
    return storage.read(
        snapshot -> {
          Rows rows = new Rows(snapshot, store);
          Map<ResourceKey, Row> then = new PastView(rows, version).putBack(keys, present.rows());
          if (!then.keySet()
              .containsAll(keys)) { // a row that has just expired looks like an absence
            Past.requireKept(rows.state(), version);
          }
          return then;
        });
  }

  @Override
  public long version() {
    return version;
  }

  @Override
  public Map<ResourceKey, Row> find(List<ResourceKey> keys) {
    return putBack(keys, rows.find(keys));
  }

  /** Whatever was in the range then is either still in it, or has been removed from it since. */
  @Override
  public Stretch first(Range range, int size) {
    Stretch now = rows.first(range, size);
    List<ResourceKey> removed =
        new Removals(rows)
            .since(version, now.through() == null ? range : range.withThrough(now.through()), size);
    Map<ResourceKey, Row> present = new HashMap<>();
    now.rows().forEach(row -> present.put(row.key(), row));
    List<ResourceKey> keys =
        Stream.concat(present.keySet().stream(), removed.stream())
            .distinct()
            .sorted(Keys.ORDER)
            .limit(size)
            .toList();
    Map<ResourceKey, Row> then = putBack(keys, present);
    return new Stretch(
        keys.stream()
            .map(then::get)
            .filter(row -> row != null && wasIn(range, row, present))
            .toList(),
        keys.size() < size ? null : keys.get(size - 1).id());
  }

  private static boolean wasIn(Range range, Row row, Map<ResourceKey, Row> present) {
    return range.referencing() == null
        || row.equals(present.get(row.key()))
        || row.refs().contains(range.referencing());
  }

  private Map<ResourceKey, Row> putBack(List<ResourceKey> keys, Map<ResourceKey, Row> present) {
    Map<ResourceKey, Row> then = new HashMap<>();
    new Past(rows)
        .heldAt(keys.stream().map(key -> new Past.At(key, version)).toList(), present)
        .forEach((at, row) -> then.put(at.key(), row));
    return then;
  }
}
