package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.store.storage.Row;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether what a read covers may have changed after some version. A resource that exists
 * carries its version. For an absence, the storage's recent removals vouch. In doubt it says yes,
 * which only makes the client check its guards.
 */
final class Freshness {
  private final Snapshot snapshot;
  private final long since;
  private boolean settled;
  private boolean newer;

  Freshness(Snapshot snapshot, @Nullable Long since) {
    this.snapshot = snapshot;
    this.since = since == null ? 0 : since;
    this.settled = since == null || since >= snapshot.state().version();
    this.newer = this.since > snapshot.state().version(); // the database was restored from a backup
  }

  boolean newer() {
    return newer;
  }

  void saw(Row row) {
    consider(row::version);
  }

  void sawAbsent(List<ResourceKey> keys) {
    if (!keys.isEmpty()) {
      consider(snapshot.state()::removalHorizon);
      consider(() -> snapshot.lastRemoval(keys));
    }
  }

  /** Covers what is missing from the range. Each row in it, matching or not, must be seen too. */
  void sawGapsOf(Range range) {
    consider(snapshot.state()::removalHorizon);
    consider(() -> snapshot.lastRemoval(range));
  }

  /** Covers guards that hold now, but might have failed for a while. */
  void sawHolding(List<Guard> guards) {
    List<ResourceKey> absent = new ArrayList<>();
    for (Guard guard : guards) {
      if (guard instanceof Guard.OnKey on && on.version() == 0) {
        absent.add(on.key());
      } else if (guard instanceof Guard.OnRange on && !settled) {
        sawGapsOf(on.range());
        Chunks.scan(snapshot, on.range(), Long.MAX_VALUE, Row.Detail.NONE).forEach(this::saw);
      }
    }
    Chunks.of(absent).forEach(this::sawAbsent);
  }

  private void consider(LongSupplier version) {
    if (!settled && version.getAsLong() > since) {
      newer = true;
      settled = true;
    }
  }
}
