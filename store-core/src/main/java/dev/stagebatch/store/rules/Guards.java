package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.Contended;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.store.history.Followers;
import dev.stagebatch.store.index.Catalog;
import dev.stagebatch.store.layout.Head;
import dev.stagebatch.store.layout.Identity;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.query.RangeReader;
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

  static List<Contended> failed(List<Guard> guards, Catalog catalog) {
    Set<Contended> failed = new LinkedHashSet<>();
    for (List<Guard> chunk : catalog.rows().chunks(guards)) {
      List<ResourceKey> keys = new ArrayList<>();
      for (Guard guard : chunk) {
        if (guard instanceof Guard.OnKey on) {
          keys.add(on.key());
        }
      }
      Map<ResourceKey, Head> heads = catalog.rows().heads(keys);
      for (Guard guard : chunk) {
        if (failed.size() < REPORTED && !holds(guard, heads, catalog)) {
          failed.add(guard.contended());
        }
      }
    }
    return List.copyOf(failed);
  }

  private static boolean holds(Guard guard, Map<ResourceKey, Head> heads, Catalog catalog) {
    Rows rows = catalog.rows();
    if (guard instanceof Guard.OnKey on) {
      Head head = heads.get(on.key());
      return on.version() == (head == null ? 0 : head.version());
    } else if (guard instanceof Guard.OnFollower on) {
      return on.moveTo() <= rows.version()
          && (on.position() == null
              || Followers.position(rows, on.name()).equals(Optional.of(on.position())));
    } else if (guard instanceof Guard.OnStore on) {
      return Identity.of(rows).equals(Optional.of(on));
    }
    Guard.OnRange on = (Guard.OnRange) guard;
    return new RangeReader(catalog, rows, on.range(), row -> {})
        .isUnchanged(on.count(), on.version());
  }
}
