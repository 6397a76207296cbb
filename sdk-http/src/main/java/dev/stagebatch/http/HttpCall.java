package dev.stagebatch.http;

import dev.stagebatch.internal.protocol.CallTimeBudget;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.RequestFailure;
import dev.stagebatch.internal.protocol.RequestFailure.Category;
import dev.stagebatch.internal.protocol.RetryingCall;
import java.time.Duration;
import java.util.Map;
import okhttp3.Headers;
import okhttp3.Request;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One call to a server. Each attempt is an HTTP request with the same body and fresh credentials.
 */
final class HttpCall<T> extends RetryingCall<T> {
  private static final Logger LOG = LoggerFactory.getLogger(HttpCall.class);

  private final StoreCallSpec<T> call;
  private final Headers headers;
  private final StoreEndpoint endpoint;
  private final HttpTransport transport;

  HttpCall(
      StoreCallSpec<T> call,
      Map<String, String> headers,
      StoreEndpoint endpoint,
      HttpTransport transport,
      Duration timeout) {
    super(
        new CallTimeBudget(timeout, call.longPoll(), call.streamed()), call.changedBatchId(), LOG);
    this.call = call;
    this.headers = TraceHeaderSanitizer.sendable(headers);
    this.endpoint = endpoint;
    this.transport = transport;
  }

  @Override
  protected T attempt() throws RequestFailure {
    RequestCredentials authorization = endpoint.authorization();
    Request.Builder request =
        authorization
            .addTo(new Request.Builder().headers(headers))
            .url(call.url())
            .method(call.method(), call.body())
            .header(HttpNames.QUEUE_TIMEOUT_HEADER, Long.toString(budget.queueTimeoutMillis()));
    if (call.body() == null) {
      // A GET must bypass caches, which could return an outdated batch status.
      request.header("Cache-Control", "no-store, no-cache");
    }
    HttpRequestAttempt httpAttempt =
        new HttpRequestAttempt(budget.deadline(), budget.idleTimeout());
    try {
      return transport.send(httpAttempt, request, call);
    } catch (RequestFailure failure) {
      if (httpAttempt.wasResent()) {
        noteUnanswered(
            new RequestFailure(Category.LOST, "An interceptor sent the request more than once."));
      }
      throw authorization.hideIn(httpAttempt.hideCredentialsIn(failure));
    }
  }

  @Override
  protected void pause(Duration pause) {
    transport.pause(pause);
  }

  @Override
  protected boolean isClientClosed() {
    return transport.isClosed();
  }

  @Override
  public String toString() {
    return call.toString();
  }
}
