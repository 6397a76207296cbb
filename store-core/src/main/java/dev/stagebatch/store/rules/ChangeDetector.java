package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.history.Tombstones;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.query.QueryExecutor;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether what a read covers may have changed after some version. A resource that exists
 * carries its version. For an absence, the history's removals vouch. In doubt it says yes, which
 * only makes the client check its guards.
 */
final class ChangeDetector {
  private final IndexCatalog catalog;
  private final RowReader rows;
  private final long since;
  private boolean settled;
  private boolean newer;

  ChangeDetector(IndexCatalog catalog, @Nullable Long since) {
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.since = since == null ? 0 : since;
    this.settled = since == null || since >= rows.state().version();
    this.newer = this.since > rows.state().version(); // the database was restored from a backup
  }

  boolean newer() {
    return newer;
  }

  /** Tells whether the answer still depends on what is seen. */
  boolean isOpen() {
    return !settled;
  }

  void saw(ResourceRow row) {
    consider(() -> row.version() > since);
  }

  void sawAbsent(List<ResourceKey> keys) {
    if (!keys.isEmpty()) {
      consider(() -> hasExpired() || new Tombstones(rows).anySince(since, keys));
    }
  }

  /**
   * Covers what is missing from what was read. Each row in it, matching or not, must be seen too.
   */
  void sawGapsOf(QueryExecutor range, @Nullable String through) {
    consider(() -> hasExpired() || range.mayHaveLostAny(since, through));
  }

  /** Covers guards that hold now, but might have failed for a while. */
  void sawHolding(List<ReadGuard> guards) {
    List<ResourceKey> absent = new ArrayList<>();
    for (ReadGuard guard : guards) {
      if (guard instanceof ReadGuard.OnKey on && on.version() == 0) {
        absent.add(on.key());
      } else if (guard instanceof ReadGuard.OnRange on && !settled) {
        QueryExecutor range = new QueryExecutor(catalog, rows, on.range(), this::saw);
        range.count(Long.MAX_VALUE, true);
        sawGapsOf(range, null);
      }
    }
    rows.chunks(absent).forEach(this::sawAbsent);
  }

  private boolean hasExpired() {
    return since < rows.state().oldestVersion();
  }

  private void consider(BooleanSupplier isNewer) {
    if (!settled && isNewer.getAsBoolean()) {
      newer = true;
      settled = true;
    }
  }
}
