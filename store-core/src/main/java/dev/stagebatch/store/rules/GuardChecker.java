package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.history.FollowerPositions;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowVersionAndDigests;
import dev.stagebatch.store.layout.StoreIdentity;
import dev.stagebatch.store.query.QueryExecutor;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Checks read guards, which assert that the data a transaction block has read is unchanged. */
final class GuardChecker {
  /** Enough failed checks to explain a conflict, and for a client to queue its retries by key. */
  private static final int MAX_REPORTED = 100;

  private GuardChecker() {}

  static List<ConflictKey> failed(List<ReadGuard> guards, IndexCatalog catalog) {
    Set<ConflictKey> failed = new LinkedHashSet<>();
    for (List<ReadGuard> chunk : catalog.rows().chunks(guards)) {
      List<ResourceKey> keys = new ArrayList<>();
      for (ReadGuard guard : chunk) {
        if (guard instanceof ReadGuard.OnKey on) {
          keys.add(on.key());
        }
      }
      Map<ResourceKey, RowVersionAndDigests> headers = catalog.rows().headers(keys);
      for (ReadGuard guard : chunk) {
        if (failed.size() < MAX_REPORTED && !holds(guard, headers, catalog)) {
          failed.add(guard.conflictKey());
        }
      }
    }
    return List.copyOf(failed);
  }

  private static boolean holds(
      ReadGuard guard, Map<ResourceKey, RowVersionAndDigests> headers, IndexCatalog catalog) {
    RowReader rows = catalog.rows();
    if (guard instanceof ReadGuard.OnKey on) {
      RowVersionAndDigests header = headers.get(on.key());
      return on.version() == (header == null ? 0 : header.version());
    } else if (guard instanceof ReadGuard.OnFollower on) {
      return on.moveTo() <= rows.version()
          && (on.position() == null
              || FollowerPositions.position(rows, on.name()).equals(Optional.of(on.position())));
    } else if (guard instanceof ReadGuard.OnStore on) {
      return StoreIdentity.of(rows).equals(Optional.of(on));
    }
    ReadGuard.OnQuery on = (ReadGuard.OnQuery) guard;
    return new QueryExecutor(catalog, rows, on.spec(), row -> {})
        .isUnchanged(on.count(), on.version());
  }
}
