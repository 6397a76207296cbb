package dev.stagebatch.http;

import dev.stagebatch.internal.protocol.ReadService;
import dev.stagebatch.internal.protocol.Route;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadResponse;

/** Implements lookups and queries over HTTP. They are frequent, so their URLs are built once. */
final class HttpReadService implements ReadService {
  private final HttpStore store;
  private final StoreCall<ReadResponse> lookupCall;
  private final StoreCall<ReadResponse> queryCall;

  HttpReadService(HttpStore store, StoreEndpoint endpoint) {
    this.store = store;
    this.lookupCall = endpoint.call(Route.READ, JsonReplyReader.of(ReadResponse::read));
    this.queryCall = endpoint.call(Route.QUERY, JsonReplyReader.of(ReadResponse::read));
  }

  @Override
  public ReadResponse read(ReadByKeysRequest lookup) {
    return store.send(lookupCall.sending(lookup::write));
  }

  @Override
  public ReadResponse query(QueryRequest query) {
    return store.send(queryCall.sending(query::write));
  }
}
