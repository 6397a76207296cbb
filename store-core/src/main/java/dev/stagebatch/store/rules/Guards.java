package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.Contended;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.store.history.Followers;
import dev.stagebatch.store.keys.Chunks;
import dev.stagebatch.store.layout.Head;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.Rows;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Checks that what a block has read is still so. */
final class Guards {
  /** Enough to name the trouble, and for a client to take turns on it. */
  private static final int REPORTED = 100;

  private Guards() {}

  static List<Contended> failed(List<Guard> guards, Rows rows) {
    Set<Contended> failed = new LinkedHashSet<>();
    for (List<Guard> chunk : Chunks.of(guards)) {
      List<ResourceKey> keys = new ArrayList<>();
      for (Guard guard : chunk) {
        if (guard instanceof Guard.OnKey on) {
          keys.add(on.key());
        }
      }
      Map<ResourceKey, Head> heads = rows.heads(keys);
      for (Guard guard : chunk) {
        if (failed.size() < REPORTED && !holds(guard, heads, rows)) {
          failed.add(guard.contended());
        }
      }
    }
    return List.copyOf(failed);
  }

  private static boolean holds(Guard guard, Map<ResourceKey, Head> heads, Rows rows) {
    if (guard instanceof Guard.OnKey on) {
      Head head = heads.get(on.key());
      return on.version() == (head == null ? 0 : head.version());
    } else if (guard instanceof Guard.OnFollower on) {
      return on.moveTo() <= rows.version()
          && (on.position() == null
              || Followers.position(rows, on.name()).equals(Optional.of(on.position())));
    }
    Guard.OnRange on = (Guard.OnRange) guard;
    boolean filters = !on.range().where().isEmpty();
    long count = 0;
    for (Row row : rows.scan(on.range())) {
      if ((!filters || on.range().matches(row.json()))
          && (++count > on.count() || row.version() > on.version())) {
        return false;
      }
    }
    return count == on.count();
  }
}
