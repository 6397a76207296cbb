package dev.stagebatch;

import dev.stagebatch.internal.wire.Api;
import dev.stagebatch.internal.wire.Op;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Lends this package's hidden members to the internal packages. {@link Api} loads it by name. */
final class ApiAccess implements Api.Access {
  static {
    Api.install(new ApiAccess());
  }

  private ApiAccess() {}

  @Override
  public List<Op> operations(BatchRequest request) {
    return request.ops();
  }

  @Override
  public BatchRequest request(@Nullable String id, List<Op> operations) {
    return new BatchRequest(id, operations);
  }

  @Override
  public <T> T decode(ResourceType<T> type, ResourceKey key, String json) {
    return type.decode(key, json);
  }

  @Override
  public <T> Api.QueryParts<T> parts(Query<T> query) {
    return query.parts();
  }
}
