package dev.stagebatch.http;

import dev.stagebatch.internal.protocol.AdminService;
import dev.stagebatch.internal.protocol.BatchService;
import dev.stagebatch.internal.protocol.CallObserver;
import dev.stagebatch.internal.protocol.FeedService;
import dev.stagebatch.internal.protocol.ReadService;
import dev.stagebatch.internal.protocol.Store;
import java.time.Duration;

/** A {@link Store} on a server. Its four services build the calls, and this class sends them. */
final class HttpStore implements Store {
  private final StoreEndpoint endpoint;
  private final HttpTransport transport;
  private final Duration timeout;
  private final ReadService reads;
  private volatile CallObserver observer = CallObserver.NONE;

  HttpStore(StoreEndpoint endpoint, HttpTransport transport, Duration timeout) {
    this.endpoint = endpoint;
    this.transport = transport;
    this.timeout = timeout;
    this.reads = new HttpReadService(this, endpoint);
  }

  @Override
  public BatchService batches() {
    return new HttpBatchService(this, endpoint);
  }

  @Override
  public ReadService reads() {
    return reads;
  }

  @Override
  public FeedService feed() {
    return new HttpFeedService(this, endpoint);
  }

  @Override
  public AdminService admin() {
    return new HttpAdminService(this, endpoint);
  }

  @Override
  public Store withMaxTimeout(Duration limit) {
    if (limit.compareTo(timeout) >= 0) {
      return this;
    }
    Store limited = new HttpStore(endpoint, transport, limit);
    limited.observeWith(observer);
    return limited;
  }

  @Override
  public void observeWith(CallObserver observer) {
    this.observer = observer;
  }

  @Override
  public String toString() {
    return endpoint.toString();
  }

  /** Sends the call, and retries temporary failures until the timeout expires. */
  <T> T send(StoreCallSpec<T> call) {
    if (transport.isClosed()) {
      throw new IllegalStateException(
          "The client of " + endpoint + " is closed. Create another one.");
    }
    return observer.observe(
        endpoint.storeName(),
        call.route().operationName(),
        headers -> new HttpCall<>(call, headers, endpoint, transport, timeout).execute());
  }
}
