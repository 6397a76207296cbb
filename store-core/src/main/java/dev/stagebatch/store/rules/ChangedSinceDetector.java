package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.history.TombstoneFinder;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.query.QueryExecutor;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Detects whether the data that a read covers may have changed since a given version. An existing
 * resource carries its own version, and an absent one is looked up with the {@link
 * TombstoneFinder}. In doubt the detector reports a change. That is harmless: the client then asks
 * the store to check its earlier reads.
 */
final class ChangedSinceDetector {
  private final IndexCatalog catalog;
  private final RowReader rows;
  private final long since;
  private boolean settled;
  private boolean mayHaveChanged;

  ChangedSinceDetector(IndexCatalog catalog, @Nullable Long since) {
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.since = since == null ? 0 : since;
    this.settled = since == null || since >= rows.counters().version();
    this.mayHaveChanged =
        this.since > rows.counters().version(); // the database was restored from a backup
  }

  boolean mayHaveChanged() {
    return mayHaveChanged;
  }

  /** Returns whether rows that the read has yet to examine could still reveal a change. */
  boolean isUndecided() {
    return !settled;
  }

  void saw(ResourceRow row) {
    consider(() -> row.version() > since);
  }

  void sawAbsent(List<ResourceKey> keys) {
    if (!keys.isEmpty()) {
      consider(() -> hasExpired() || new TombstoneFinder(rows).anySince(since, keys));
    }
  }

  /**
   * Records a change if a resource may have left the query's result after version {@link #since}.
   * The caller must also pass every examined row to {@link #saw}, whether it matched or not.
   */
  void checkRemovalsFrom(QueryExecutor executor, @Nullable String through) {
    consider(() -> hasExpired() || executor.mayHaveLostAny(since, through));
  }

  /**
   * Records a change if the data that these guards cover may have changed, and changed back, after
   * version {@link #since}.
   */
  void checkPassedGuards(List<ReadGuard> guards) {
    List<ResourceKey> absent = new ArrayList<>();
    for (ReadGuard guard : guards) {
      if (guard instanceof ReadGuard.OnKey on && on.version() == 0) {
        absent.add(on.key());
      } else if (guard instanceof ReadGuard.OnQuery on && !settled) {
        QueryExecutor executor = new QueryExecutor(catalog, rows, on.spec(), this::saw);
        executor.count(Long.MAX_VALUE, true);
        checkRemovalsFrom(executor, null);
      }
    }
    rows.chunks(absent).forEach(this::sawAbsent);
  }

  private boolean hasExpired() {
    return since < rows.counters().oldestVersion();
  }

  private void consider(BooleanSupplier isNewer) {
    if (!settled && isNewer.getAsBoolean()) {
      mayHaveChanged = true;
      settled = true;
    }
  }
}
