package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.LookupRequest;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.store.history.HistoricalView;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreView;
import dev.stagebatch.store.query.PageCollector;
import dev.stagebatch.store.query.PageReader;
import dev.stagebatch.store.query.QueryCost;
import dev.stagebatch.store.query.QueryExecutor;
import dev.stagebatch.store.query.SortCache;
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

  private final IndexCatalog catalog;
  private final StoreView view;
  private final ChangeDetector freshness;

  private SnapshotReader(IndexCatalog catalog, ReadConsistency consistency) {
    RowReader rows = catalog.rows();
    this.catalog = catalog;
    this.view = consistency.at() == null ? rows : HistoricalView.of(rows, consistency.at());
    this.freshness = new ChangeDetector(catalog, consistency.since());
  }

  public static ReadResponse lookup(RowReader rows, LookupRequest lookup) {
    return guarded(
        new IndexCatalog(rows), lookup.consistency(), reads -> reads.find(lookup.keys()));
  }

  /**
   * Answers a small lookup from one multi-get. It returns nothing if a value is large, or if only
   * the removals can tell whether an absence is recent.
   */
  public static Optional<ReadResponse> quickLookup(
      Storage storage, String store, Thresholds thresholds, LookupRequest lookup) {
    if (thresholds.isExceeded(Threshold.QUICK_LOOKUP_KEYS, lookup.keys().size())
        || !lookup.consistency().guards().isEmpty()) {
      return Optional.empty();
    }
    RowReader.MultiGet present = RowReader.multiGet(storage, store, lookup.keys());
    Long at = lookup.consistency().at();
    long version = at == null ? present.state().version() : at;
    Map<ResourceKey, ResourceRow> rows =
        at == null
            ? present.rows()
            : HistoricalView.find(storage, store, thresholds, lookup.keys(), present, at);
    long since = Objects.requireNonNullElse(lookup.consistency().since(), version);
    boolean newer = false;
    List<StoredResource> found = new ArrayList<>();
    for (ResourceKey key : lookup.keys()) {
      ResourceRow row = rows.get(key);
      if (since > version || (row == null ? since < version : row.isLarge())) {
        return Optional.empty();
      } else if (row != null) {
        newer |= row.version() > since;
        found.add(new StoredResource(key, row.version(), row.json()));
      }
    }
    return Optional.of(new ReadResponse(version, found, 0, null, null, newer, List.of()));
  }

  public static ReadResponse scan(
      IndexCatalog catalog, QueryRequest scan, SortCache sorts, Consumer<QueryCost> costs) {
    if (scan.range().namesFields()) {
      catalog.of(scan.range().type()); // brings the store's state along
    }
    return guarded(catalog, scan.consistency(), reads -> reads.query(scan, sorts, costs));
  }

  public static void export(RowReader rows, LongFunction<OutputStream> target) {
    JsonOut.write(
        target.apply(rows.count()),
        out -> {
          for (ResourceRow row : rows.all()) {
            String json = row.json();
            List<ResourceKey> refs = row.refs();
            rows.reservation().close(); // nobody may have to wait for a slow target
            Op.writeLine(out, row.key(), json, refs);
          }
        });
  }

  private static ReadResponse guarded(
      IndexCatalog catalog,
      ReadConsistency consistency,
      Function<SnapshotReader, ReadResponse> read) {
    List<ConflictKey> contended = GuardChecker.failed(consistency.guards(), catalog);
    if (!contended.isEmpty()) {
      return new ReadResponse(catalog.rows().version(), List.of(), 0, null, null, true, contended);
    }
    SnapshotReader reads = new SnapshotReader(catalog, consistency);
    reads.freshness.sawHolding(consistency.guards());
    return read.apply(reads);
  }

  private ReadResponse find(List<ResourceKey> keys) {
    List<StoredResource> found = new ArrayList<>();
    long size = 0;
    int answered = 0;
    for (List<ResourceKey> chunk : catalog.rows().chunks(keys)) {
      Map<ResourceKey, ResourceRow> stored = isPageFull(size) ? Map.of() : view.find(chunk);
      List<ResourceKey> absent = new ArrayList<>();
      for (int i = 0; i < chunk.size() && !isPageFull(size); i++, answered++) {
        ResourceRow row = stored.get(chunk.get(i));
        if (row == null) {
          absent.add(chunk.get(i));
        } else {
          freshness.saw(row);
          String json = row.json();
          found.add(new StoredResource(row.key(), row.version(), json));
          size += json.length() + row.key().id().length();
        }
      }
      freshness.sawAbsent(absent);
    }
    return new ReadResponse(
        view.version(), found, keys.size() - answered, null, null, freshness.newer(), List.of());
  }

  private boolean isPageFull(long chars) {
    return catalog.rows().thresholds().isExceeded(Threshold.PAGE_CHARS, chars);
  }

  private ReadResponse query(QueryRequest scan, SortCache sorts, Consumer<QueryCost> costs) {
    QueryExecutor range = new QueryExecutor(catalog, view, scan.range(), freshness::saw);
    List<StoredResource> found = List.of();
    Long count;
    String next = null;
    if (scan.counts()) {
      count = range.count(scan.limit(), freshness.isOpen());
    } else {
      PageCollector page = new PageReader(range, scan, sorts).read(freshness.isOpen());
      found = page.found();
      count = scan.skip() == 0 ? null : page.skipped();
      next = range.next(page);
    }
    freshness.sawGapsOf(range, next);
    costs.accept(QueryCost.of(catalog, scan, range, next));
    return new ReadResponse(view.version(), found, 0, count, next, freshness.newer(), List.of());
  }
}
