package dev.stagebatch;

import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.List;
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
    return type.decode(resource.key(), resource.json());
  }

  @Override
  public <T> QueryDefinition<T> definition(Query<T> query) {
    return query.definition();
  }
}
