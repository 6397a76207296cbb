package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.internal.query.Consistency;
import dev.stagebatch.internal.query.Contended;
import dev.stagebatch.internal.query.Lookup;
import dev.stagebatch.internal.query.Reading;
import dev.stagebatch.internal.query.Scan;
import dev.stagebatch.internal.resource.Found;
import dev.stagebatch.store.history.PastView;
import dev.stagebatch.store.index.Catalog;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.layout.View;
import dev.stagebatch.store.query.PageReader;
import dev.stagebatch.store.query.QueryCost;
import dev.stagebatch.store.query.RangeReader;
import dev.stagebatch.store.query.Selection;
import dev.stagebatch.store.query.Sorts;
import dev.stagebatch.store.storage.Storage;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongFunction;

/** Answers lookups, scans and exports from one snapshot, in replies of bounded size. */
public final class SnapshotReader {

  private final Catalog catalog;
  private final View view;
  private final Freshness freshness;

  private SnapshotReader(Catalog catalog, Consistency consistency) {
    Rows rows = catalog.rows();
    this.catalog = catalog;
    this.view = consistency.at() == null ? rows : PastView.of(rows, consistency.at());
    this.freshness = new Freshness(catalog, consistency.since());
  }

  public static Reading lookup(Rows rows, Lookup lookup) {
    return guarded(new Catalog(rows), lookup.consistency(), reads -> reads.find(lookup.keys()));
  }

  /**
   * Answers a small lookup from one multi-get. It returns nothing if a value is large, or if only
   * the removals can tell whether an absence is recent.
   */
  public static Optional<Reading> quickLookup(
      Storage storage, String store, Thresholds thresholds, Lookup lookup) {
    if (thresholds.isExceeded(Threshold.QUICK_LOOKUP_KEYS, lookup.keys().size())
        || !lookup.consistency().guards().isEmpty()) {
      return Optional.empty();
    }
    Rows.MultiGet present = Rows.multiGet(storage, store, lookup.keys());
    Long at = lookup.consistency().at();
    long version = at == null ? present.state().version() : at;
    Map<ResourceKey, Row> rows =
        at == null
            ? present.rows()
            : PastView.find(storage, store, thresholds, lookup.keys(), present, at);
    long since = Objects.requireNonNullElse(lookup.consistency().since(), version);
    boolean newer = false;
    List<Found> found = new ArrayList<>();
    for (ResourceKey key : lookup.keys()) {
      Row row = rows.get(key);
      if (since > version || (row == null ? since < version : row.isLarge())) {
        return Optional.empty();
      } else if (row != null) {
        newer |= row.version() > since;
        found.add(new Found(key, row.version(), row.json()));
      }
    }
    return Optional.of(new Reading(version, found, 0, null, null, newer, List.of()));
  }

  public static Reading scan(Catalog catalog, Scan scan, Sorts sorts, Consumer<QueryCost> costs) {
    if (scan.range().namesFields()) {
      catalog.of(scan.range().type()); // brings the store's state along
    }
    return guarded(catalog, scan.consistency(), reads -> reads.query(scan, sorts, costs));
  }

  public static void export(Rows rows, LongFunction<OutputStream> target) {
    JsonOut.write(
        target.apply(rows.count()),
        out -> {
          for (Row row : rows.all()) {
            String json = row.json();
            List<ResourceKey> refs = row.refs();
            rows.reservation().close(); // nobody may have to wait for a slow target
            Op.writeLine(out, row.key(), json, refs);
          }
        });
  }

  private static Reading guarded(
      Catalog catalog, Consistency consistency, Function<SnapshotReader, Reading> read) {
    List<Contended> contended = Guards.failed(consistency.guards(), catalog);
    if (!contended.isEmpty()) {
      return new Reading(catalog.rows().version(), List.of(), 0, null, null, true, contended);
    }
    SnapshotReader reads = new SnapshotReader(catalog, consistency);
    reads.freshness.sawHolding(consistency.guards());
    return read.apply(reads);
  }

  private Reading find(List<ResourceKey> keys) {
    List<Found> found = new ArrayList<>();
    long size = 0;
    int answered = 0;
    for (List<ResourceKey> chunk : catalog.rows().chunks(keys)) {
      Map<ResourceKey, Row> stored = isPageFull(size) ? Map.of() : view.find(chunk);
      List<ResourceKey> absent = new ArrayList<>();
      for (int i = 0; i < chunk.size() && !isPageFull(size); i++, answered++) {
        Row row = stored.get(chunk.get(i));
        if (row == null) {
          absent.add(chunk.get(i));
        } else {
          freshness.saw(row);
          String json = row.json();
          found.add(new Found(row.key(), row.version(), json));
          size += json.length() + row.key().id().length();
        }
      }
      freshness.sawAbsent(absent);
    }
    return new Reading(
        view.version(), found, keys.size() - answered, null, null, freshness.newer(), List.of());
  }

  private boolean isPageFull(long chars) {
    return catalog.rows().thresholds().isExceeded(Threshold.PAGE_CHARS, chars);
  }

  private Reading query(Scan scan, Sorts sorts, Consumer<QueryCost> costs) {
    RangeReader range = new RangeReader(catalog, view, scan.range(), freshness::saw);
    List<Found> found = List.of();
    Long count;
    String next = null;
    if (scan.counts()) {
      count = range.count(scan.limit(), freshness.isOpen());
    } else {
      Selection page = new PageReader(range, scan, sorts).read(freshness.isOpen());
      found = page.found();
      count = scan.skip() == 0 ? null : page.skipped();
      next = range.next(page);
    }
    freshness.sawGapsOf(range, next);
    costs.accept(QueryCost.of(catalog, scan, range, next));
    return new Reading(view.version(), found, 0, count, next, freshness.newer(), List.of());
  }
}
