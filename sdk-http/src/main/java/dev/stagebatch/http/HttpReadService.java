package dev.stagebatch.http;

import dev.stagebatch.internal.protocol.ReadService;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.internal.query.QueryExplanation;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadResponse;

/** Implements reads by key and queries over HTTP. They are frequent, so each URL is built once. */
final class HttpReadService implements ReadService {
  private final HttpStore store;
  private final StoreCallSpec<ReadResponse> readByKeysCall;
  private final StoreCallSpec<ReadResponse> queryCall;
  private final StoreCallSpec<QueryExplanation> explainCall;

  HttpReadService(HttpStore store, StoreEndpoint endpoint) {
    this.store = store;
    this.readByKeysCall = endpoint.call(Route.READ, JsonReplyReader.of(ReadResponse::read));
    this.queryCall = endpoint.call(Route.QUERY, JsonReplyReader.of(ReadResponse::read));
    this.explainCall = endpoint.call(Route.EXPLAIN, JsonReplyReader.of(QueryExplanation::read));
  }

  @Override
  public ReadResponse read(ReadByKeysRequest request) {
    return store.send(readByKeysCall.sending(request::write));
  }

  @Override
  public ReadResponse query(QueryRequest query) {
    return store.send(queryCall.sending(query::write));
  }

  @Override
  public QueryExplanation explain(QueryRequest query) {
    return store.send(explainCall.sending(query::write));
  }
}
