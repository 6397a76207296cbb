package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one request of a query took.
 *
 * @param next the bound at which the query goes on, if it does
 * @param isScan whether it had a condition or an order, and no index to use
 * @param lacksIndex whether that stays so once all declared indexes are built
 * @param sweepsArrays whether it is a scan because its index holds arrays
 */
public record QueryCost(
    String store,
    QuerySpec range,
    @Nullable String next,
    long examined,
    boolean isScan,
    boolean lacksIndex,
    boolean sweepsArrays) {
  public static QueryCost of(
      IndexCatalog catalog, QueryRequest scan, QueryExecutor reader, @Nullable String next) {
    String store = catalog.rows().store();
    boolean lacksIndex =
        reader.scans()
            && QueryPlanner.lacksIndex(
                store,
                scan.range(),
                Stream.concat(
                        catalog.of(scan.range().type()).stream(),
                        catalog.lacking(scan.indexes()).stream().map(Index::planned))
                    .toList());
    boolean sweeps = reader.sweepsArrays();
    return new QueryCost(
        store,
        scan.range(),
        next,
        reader.examined(),
        reader.scans() || sweeps,
        lacksIndex || sweeps,
        sweeps);
  }

  /** Tells whether there was nothing to scan, and the first write will bring a key that serves. */
  public boolean awaitsAKeyOf(QueryDefinition<?> query) {
    return examined == 0
        && !QueryPlanner.lacksIndex(
            store, range, query.declared().stream().map(Index::planned).toList());
  }

  /** Names the query without its constants, and the index that would serve it. */
  public String describe() {
    if (sweepsArrays) {
      return range + ": an array is served only for is and in, by an index on that field alone";
    }
    return range
        + QueryPlanner.suggestion(range)
            .map(
                index ->
                    ": the index "
                        + index
                        + " would serve it"
                        + (index.fields().stream()
                                .anyMatch(field -> field.kind() == FieldKind.CASELESS)
                            ? ", ignoring case as the query does"
                            : ""))
            .orElse(": no index can serve \"or\" and \"not\"");
  }
}
