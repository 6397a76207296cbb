package dev.stagebatch.store.query;

import dev.stagebatch.internal.query.QueryExplanation;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.store.history.HistoricalView;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.ResourcesAtVersion;
import org.jspecify.annotations.Nullable;

/** Runs a query page by page, as a client would, and adds up the work of the pages. */
public final class QueryExplainer {

  private QueryExplainer() {}

  public static QueryExplanation explain(
      IndexCatalog catalog, QueryRequest request, SortCache sorts) {
    Long at = request.consistency().at();
    if (request.countOnly()
        || request.consistency().since() != null
        || !request.consistency().guards().isEmpty()) {
      throw new IllegalArgumentException(
          "An explanation takes no \"count\", \"aggregate\", \"since\" or \"guards\".");
    }
    ResourcesAtVersion view = at == null ? catalog.rows() : HistoricalView.of(catalog.rows(), at);
    QueryExplanation total = null;
    for (QueryRequest rest = request; ; ) {
      QueryExecutor executor = new QueryExecutor(catalog, view, rest.spec(), row -> {});
      PageCollector page = new PageReader(executor, rest, sorts).read(false);
      String next = executor.next(page);
      int found = page.found().size();
      total =
          total == null
              ? new QueryExplanation(
                  executor.usedPlan().describe(),
                  executor.examined(),
                  found,
                  adviceOn(QueryExecutionStats.of(catalog, rest, executor, next)))
              : total.plus(executor.examined(), found);
      if (next == null || found == rest.limit()) {
        return total;
      }
      rest =
          QueryRequest.page(
              rest.spec().withAfter(next),
              rest.skip() - page.skipped(),
              rest.limit() - found,
              rest.indexes());
    }
  }

  private static @Nullable String adviceOn(QueryExecutionStats work) {
    if (work.lacksIndex()) {
      return "Advice: " + work.advice() + ".";
    }
    return work.isScan() ? "An index would serve it, but is not ready for this version." : null;
  }
}
