package dev.stagebatch.store.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.store.index.CatalogCache;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.IdOrderedListing;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.storage.MappedRange;
import dev.stagebatch.store.storage.Storage;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Answers a small query, such as a lookup by a unique key or a page in index order, with a single
 * storage read. It gives up on anything else, and {@link QueryExecutor} then runs the query.
 *
 * <p>The query is planned from the {@link CatalogCache}. One read then fetches the first entries of
 * the plan's key range, their rows, the store's version and the type's catalog entry. The result
 * counts only if the indexes have not changed, and if the entries were enough for the page.
 */
public final class QuickQuery {
  private final String store;
  private final QueryRequest request;
  private final Thresholds thresholds;
  private final CatalogCache cache;
  private final List<Index> indexes;
  private final QueryPlan plan;
  private final SortPositions positions;
  private final int entries;
  private long examined;

  private QuickQuery(
      String store,
      QueryRequest request,
      Thresholds thresholds,
      CatalogCache cache,
      List<Index> indexes,
      QueryPlan plan) {
    this.store = store;
    this.request = request;
    this.thresholds = thresholds;
    this.cache = cache;
    this.indexes = indexes;
    this.positions = new SortPositions(request.spec());
    this.plan = plan.within(positions);
    this.entries = entriesToRead();
  }

  /** Plans the query, or returns empty if a single read is unlikely to answer it. */
  public static Optional<QuickQuery> plan(
      String store, QueryRequest request, CatalogCache cache, Thresholds thresholds) {
    if (request.countOnly() || !request.consistency().equals(ReadConsistency.NONE)) {
      return Optional.empty();
    }
    List<Index> indexes = cache.lastRead(store, request.spec().type());
    List<Index> ready = indexes.stream().filter(Index::isReady).toList();
    if (!ready.stream().map(Index::definition).toList().containsAll(request.indexes())) {
      return Optional.empty(); // the query may have to register an index
    }
    QueryPlan best = QueryPlanner.plans(store, request.spec(), ready).get(0);
    return Optional.of(new QuickQuery(store, request, thresholds, cache, indexes, best))
        .filter(query -> query.entries > 0);
  }

  /** Returns whether the read is large enough to need a permit for a page. */
  public boolean needsPermit() {
    return thresholds.isExceeded(Threshold.QUICK_QUERY_ROWS, entries);
  }

  /** Runs the query. Returns empty if the plan was out of date, or if one read was not enough. */
  public Optional<ReadResponse> run(Storage storage, Consumer<QueryExecutionStats> costs) {
    QuerySpec spec = request.spec();
    ScanRange range = plan.ranges().get(0);
    MappedRange mapped =
        new MappedRange(
            range.keys(),
            plan.direction(),
            entries,
            range.listing().prefix().length + range.head().length,
            plan.columns(),
            new IdOrderedListing(store, spec.type(), null).prefix());
    MappedRange.Result read =
        storage.get(
            List.of(StoreCounters.key(store), IndexCatalog.key(store, spec.type())), mapped);
    boolean isPlanCurrent = cache.update(store, spec.type(), read.values().get(1)).equals(indexes);
    PageCollector page = isPlanCurrent ? collect(mapped, read.hits()) : null;
    if (page == null) {
      return Optional.empty();
    }
    byte[] end = page.end();
    String next = end == null ? null : positions.bound(end);
    costs.accept(new QueryExecutionStats(store, spec, next, examined, false, false, false));
    long version = StoreCounters.of(read.values().get(0)).version();
    Long skipped = request.skip() == 0 ? null : page.skipped();
    return Optional.of(new ReadResponse(version, page.found(), 0, skipped, next, false, List.of()));
  }

  /** Returns 0 for a plan with several ranges, a scan, or a later page of a long result. */
  private int entriesToRead() {
    long wanted = QueryDefinition.sum(request.skip(), request.limit());
    if (plan.ranges().size() != 1 || !plan.arrayRanges().isEmpty()) {
      return 0;
    } else if (plan.isExact()
        && plan.isInOrder()
        && wanted <= thresholds.get(Threshold.CHUNK_ROWS)) {
      return (int) wanted;
    }
    boolean mayBeFew = plan.selectivity() > 0 && request.spec().after().isEmpty();
    return mayBeFew ? thresholds.get(Threshold.QUICK_QUERY_ROWS) : 0;
  }

  /** Returns the page, or null if filling it needs another read. */
  private @Nullable PageCollector collect(MappedRange mapped, List<MappedRange.Hit> hits) {
    PageCollector page = new PageCollector(request.skip(), request.limit(), thresholds);
    for (MappedRange.Hit hit : hits) {
      byte[] tail = new KeyReader(hit.key(), mapped.skippedBytes()).rest();
      ResourceKey key = new ResourceKey(request.spec().type(), KeyReader.lastText(tail));
      byte[] stored = hit.target();
      ResourceRow row = stored == null ? null : new ResourceRow(null, key, stored);
      if (row == null || !row.isSelfContained()) {
        return null;
      }
      SortPositionLowerBound bound = plan.lowerBoundOf(tail);
      if (!page.consider(bound, () -> examine(row, bound))) {
        return page;
      }
    }
    if (hits.size() == entries) {
      return null;
    }
    page.takeThrough(null);
    return page;
  }

  /** Parses no value if the index entry proves that the row matches, and gives its position. */
  private QueryExecutor.@Nullable Match examine(ResourceRow row, SortPositionLowerBound bound) {
    examined++;
    return plan.isExact() && bound.isExact() && positions.isInBounds(bound.position())
        ? new QueryExecutor.Match(bound.position(), row, null)
        : QueryExecutor.Match.of(positions, row, row.json());
  }
}
