package dev.stagebatch.http;

import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.RequestFailure;
import dev.stagebatch.internal.protocol.Route;
import java.io.IOException;
import java.time.Duration;
import java.util.function.Consumer;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/**
 * One call to the store. Its body is encoded once, and reused for every retry.
 *
 * @param changedBatchId the id of the batch that the call may change, or null if losing the reply
 *     is harmless
 * @param longPoll how long the store may deliberately delay its reply
 * @param streamed whether the reply may outlast the timeout, as long as data keeps arriving
 */
record StoreCallSpec<T>(
    Route route,
    HttpUrl url,
    @Nullable RequestBody body,
    ReplyReader<T> reader,
    @Nullable String changedBatchId,
    Duration longPoll,
    boolean streamed) {
  private static final MediaType JSON = MediaType.get(HttpNames.JSON);
  private static final RequestBody EMPTY_OBJECT = encode(out -> out.begin().end());

  interface ReplyReader<T> {
    T read(Response response) throws IOException, RequestFailure;
  }

  /** Returns a call without content. If the route needs a body, the body is an empty object. */
  static <T> StoreCallSpec<T> of(Route route, HttpUrl url, ReplyReader<T> reader) {
    RequestBody body = route.hasBody() ? EMPTY_OBJECT : null;
    return new StoreCallSpec<>(route, url, body, reader, null, Duration.ZERO, false);
  }

  String method() {
    return route.method();
  }

  StoreCallSpec<T> sending(Consumer<JsonOut> message) {
    return new StoreCallSpec<>(
        route, url, encode(message), reader, changedBatchId, longPoll, streamed);
  }

  /** Sets the route's query parameter. */
  StoreCallSpec<T> withParameter(Object value) {
    return new StoreCallSpec<>(
        route, urlWith(value), body, reader, changedBatchId, longPoll, streamed);
  }

  StoreCallSpec<T> changing(String batchId) {
    return new StoreCallSpec<>(route, url, body, reader, batchId, longPoll, streamed);
  }

  StoreCallSpec<T> waiting(Duration wait) {
    return new StoreCallSpec<>(
        route, urlWith(wait.toMillis()), body, reader, changedBatchId, wait, streamed);
  }

  StoreCallSpec<T> streaming() {
    return new StoreCallSpec<>(route, url, body, reader, changedBatchId, longPoll, true);
  }

  @Override
  public String toString() {
    return method() + " " + url;
  }

  private HttpUrl urlWith(Object parameter) {
    return url.newBuilder().addQueryParameter(route.parameter(), parameter.toString()).build();
  }

  /** Encodes the body as bytes, because retries and signing interceptors read it again. */
  private static RequestBody encode(Consumer<JsonOut> message) {
    return RequestBody.create(JsonOut.bytes(message), JSON);
  }
}
