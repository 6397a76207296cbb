package dev.stagebatch.server.cli.remote;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.internal.query.QueryExplanation;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs queries at one version of a store, and returns the resources as they are stored. */
public record StoreAtVersion(Store store, long version) {
  /** Returns the store at that point, or else at its newest version. */
  public static StoreAtVersion of(StoreClient client, @Nullable PointInHistory at) {
    return new StoreAtVersion(
        client.store(), at == null ? client.history().version() : at.versionIn(client.store()));
  }

  public Stream<StoredResource> query(QuerySpec spec, long limit) {
    long[] wanted = {limit};
    Function<QuerySpec, ReadResponse> read =
        rest -> {
          ReadResponse page = store.reads().query(request(rest, wanted[0]));
          wanted[0] -= page.resources().size();
          return page;
        };
    return PagedStreams.stream(
        () -> read.apply(spec),
        page ->
            page.next() == null || wanted[0] == 0 ? null : read.apply(spec.withAfter(page.next())),
        ReadResponse::resources);
  }

  public long count(QuerySpec spec, long limit) {
    QueryRequest request = QueryRequest.count(spec.withOrder(List.of()), limit, List.of());
    return store.reads().query(request.with(ReadConsistency.at(version))).countOrZero();
  }

  public QueryExplanation explain(QuerySpec spec, long limit) {
    return store.reads().explain(request(spec, limit));
  }

  public Optional<StoredResource> find(ResourceKey key) {
    ReadByKeysRequest request = new ReadByKeysRequest(List.of(key), ReadConsistency.at(version));
    return store.reads().read(request).resources().stream().findFirst();
  }

  private QueryRequest request(QuerySpec spec, long limit) {
    return new QueryRequest(spec, limit, ReadConsistency.at(version));
  }
}
