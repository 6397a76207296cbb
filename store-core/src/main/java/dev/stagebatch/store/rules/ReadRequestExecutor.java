package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.Aggregator;
import dev.stagebatch.internal.totals.ResultGroup;
import dev.stagebatch.store.history.HistoricalView;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.ResourcesAtVersion;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.query.PageCollector;
import dev.stagebatch.store.query.PageReader;
import dev.stagebatch.store.query.QueryExecutionStats;
import dev.stagebatch.store.query.QueryExecutor;
import dev.stagebatch.store.query.SortCache;
import dev.stagebatch.store.storage.Storage;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** Answers reads by key and queries from one snapshot, in replies of bounded size. */
public final class ReadRequestExecutor {

  private final IndexCatalog catalog;
  private final ResourcesAtVersion view;
  private final ChangedSinceDetector changes;

  private ReadRequestExecutor(IndexCatalog catalog, ReadConsistency consistency) {
    RowReader rows = catalog.rows();
    this.catalog = catalog;
    this.view = consistency.at() == null ? rows : HistoricalView.of(rows, consistency.at());
    this.changes = new ChangedSinceDetector(catalog, consistency.since());
  }

  public static ReadResponse lookup(RowReader rows, ReadByKeysRequest lookup) {
    return guarded(new IndexCatalog(rows), lookup.consistency(), reader -> reader.find(lookup));
  }

  /**
   * Reads a few resources by key with one multi-get. Returns empty if {@link #lookup} is needed, as
   * for a large value, or to find out whether an absent resource was deleted recently.
   */
  public static Optional<ReadResponse> quickLookup(
      Storage storage, String store, Thresholds thresholds, ReadByKeysRequest lookup) {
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
      if (since > version || (row == null ? since < version : !isWholeFor(lookup, row))) {
        return Optional.empty();
      } else if (row != null) {
        newer |= row.version() > since;
        found.add(answerTo(lookup, row));
      }
    }
    return Optional.of(new ReadResponse(version, found, 0, null, null, newer, List.of()));
  }

  public static ReadResponse scan(
      IndexCatalog catalog,
      QueryRequest request,
      SortCache sorts,
      Consumer<QueryExecutionStats> costs) {
    if (request.spec().namesFields()) {
      catalog.of(request.spec().type()); // fetches the store's state in the same round trip
    }
    return guarded(catalog, request.consistency(), reader -> reader.query(request, sorts, costs));
  }

  private static ReadResponse guarded(
      IndexCatalog catalog,
      ReadConsistency consistency,
      Function<ReadRequestExecutor, ReadResponse> read) {
    List<ConflictKey> conflicts = GuardChecker.failed(consistency.guards(), catalog);
    if (!conflicts.isEmpty()) {
      return new ReadResponse(catalog.rows().version(), List.of(), 0, null, null, true, conflicts);
    }
    ReadRequestExecutor reader = new ReadRequestExecutor(catalog, consistency);
    reader.changes.checkPassedGuards(consistency.guards());
    return read.apply(reader);
  }

  private static boolean isWholeFor(ReadByKeysRequest lookup, ResourceRow row) {
    return lookup.withRefs() ? row.isSelfContained() : !row.isLarge();
  }

  private static StoredResource answerTo(ReadByKeysRequest lookup, ResourceRow row) {
    return new StoredResource(
        row.key(), row.version(), row.json(), lookup.withRefs() ? row.refs() : null);
  }

  private ReadResponse find(ReadByKeysRequest lookup) {
    List<ResourceKey> keys = lookup.keys();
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
          changes.saw(row);
          StoredResource answer = answerTo(lookup, row);
          found.add(answer);
          size += answer.json().length() + row.key().id().length();
          if (answer.refs() != null) {
            size += answer.refs().stream().mapToLong(ResourceKeys::size).sum();
          }
        }
      }
      changes.sawAbsent(absent);
    }
    return new ReadResponse(
        view.version(),
        found,
        keys.size() - answered,
        null,
        null,
        changes.mayHaveChanged(),
        List.of());
  }

  private boolean isPageFull(long chars) {
    return catalog.rows().thresholds().isExceeded(Threshold.PAGE_CHARS, chars);
  }

  private ReadResponse query(
      QueryRequest request, SortCache sorts, Consumer<QueryExecutionStats> costs) {
    QueryExecutor executor = new QueryExecutor(catalog, view, request.spec(), changes::saw);
    List<StoredResource> found = List.of();
    Long count;
    String next = null;
    List<ResultGroup> groups = List.of();
    if (request.aggregation() != null) {
      Aggregator aggregator = new Aggregator(request.aggregation());
      count = executor.aggregate(aggregator);
      groups = aggregator.groups();
    } else if (request.countOnly()) {
      count = executor.count(request.limit(), changes.isUndecided());
    } else {
      PageCollector page = new PageReader(executor, request, sorts).read(changes.isUndecided());
      found = page.found();
      count = request.skip() == 0 ? null : page.skipped();
      next = executor.next(page);
    }
    changes.checkRemovalsFrom(executor, next);
    costs.accept(QueryExecutionStats.of(catalog, request, executor, next));
    return new ReadResponse(
        view.version(), found, 0, count, groups, next, changes.mayHaveChanged(), List.of());
  }
}
