package dev.stagebatch;

import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.Aggregation;
import dev.stagebatch.internal.totals.QueryTotals;
import dev.stagebatch.internal.totals.ResultGroup;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Gives the internal packages access to the package-private members of the API classes. */
final class ApiInternalsProvider extends ApiInternals {
  @Override
  public List<Op> operations(BatchRequest request) {
    return request.ops();
  }

  @Override
  public BatchRequest request(@Nullable String id, List<Op> operations) {
    return new BatchRequest(id, operations);
  }

  @Override
  public <T> T decode(ResourceType<T> type, StoredResource resource) {
    return type.decode(resource);
  }

  @Override
  public boolean needsRefs(ResourceType<?> type) {
    return type.codec() == StoredCodec.WITH_REFS;
  }

  @Override
  public <T> QueryDefinition<T> definition(Query<T> query) {
    return query.definition();
  }

  @Override
  public QueryTotals totals(Query<?> query, Function<Aggregation, List<ResultGroup>> source) {
    return query.totals(source);
  }

  @Override
  public BatchRejectedException rejection(String batchId, Outcome.Violated violated) {
    return new BatchRejectedException(
        batchId, violated.violations(), violated.count(), violated.uniqueKeys());
  }
}
