package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The work that one request of a query caused, for metrics and for warnings about slow scans.
 *
 * @param next the cursor of the next page, or null if there is none
 * @param isScan whether no index served the query's condition or order
 * @param lacksIndex whether the query will still be a scan once all declared indexes are built
 * @param sweepsArrays whether the query is a scan because its indexed fields hold arrays
 */
public record QueryExecutionStats(
    String store,
    QuerySpec spec,
    @Nullable String next,
    long examined,
    boolean isScan,
    boolean lacksIndex,
    boolean sweepsArrays) {
  /** A request that examines this many resources for lack of an index is logged. */
  public static final long SLOW_SCAN_ROWS = 10_000;

  public static QueryExecutionStats of(
      IndexCatalog catalog, QueryRequest request, QueryExecutor executor, @Nullable String next) {
    String store = catalog.rows().store();
    boolean sweeps = executor.sweepsArrays();
    boolean isWasteful = isWasteful(request, executor);
    boolean lacksIndex = false;
    if (executor.scans() || isWasteful) {
      List<Index> declared =
          Stream.concat(
                  catalog.of(request.spec().type()).stream(),
                  catalog.unregistered(request.indexes()).stream().map(Index::planned))
              .toList();
      lacksIndex =
          QueryPlanner.lacksIndex(store, request.spec(), declared)
              || (isWasteful && QueryPlanner.lacksIndexInOrder(store, request.spec(), declared));
    }
    return new QueryExecutionStats(
        store,
        request.spec(),
        next,
        executor.examined(),
        executor.scans() || lacksIndex || sweeps,
        lacksIndex || sweeps,
        sweeps);
  }

  /** Returns whether a short page has examined very many resources, even if through an index. */
  private static boolean isWasteful(QueryRequest request, QueryExecutor executor) {
    return executor.examined() >= SLOW_SCAN_ROWS
        && QueryDefinition.sum(request.skip(), request.limit()) <= executor.examined() / 10;
  }

  /**
   * Returns whether the lack of an index is harmless: the query examined no resources, and the
   * first write of its resource type will register a unique key that serves the query.
   */
  public boolean willBeServedByKeyOf(QueryDefinition<?> query) {
    return examined == 0
        && !QueryPlanner.lacksIndex(
            store, spec, query.declared().stream().map(Index::planned).toList());
  }

  /** Describes the query without the values it compares with, and suggests an index for it. */
  public String describe() {
    return spec + ": " + advice();
  }

  String advice() {
    if (sweepsArrays) {
      return "an index serves only is and in on an array, and only one array for each resource";
    }
    return QueryPlanner.suggestion(spec)
        .map(
            index ->
                "the index "
                    + index
                    + " would serve it"
                    + (index.fields().stream().anyMatch(field -> field.kind() == FieldKind.CASELESS)
                        ? ", ignoring case as the query does"
                        : ""))
        .orElse("no index can serve \"or\", \"not\" and \"contains\"");
  }
}
