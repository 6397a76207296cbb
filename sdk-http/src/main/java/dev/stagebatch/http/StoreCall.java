package dev.stagebatch.http;

import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.HttpNames;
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
 * One call to the store. It is encoded once, and sent as often as it takes to get an answer.
 *
 * @param changes the id of the batch that the call may change, or null if losing its reply is
 *     harmless
 * @param longPoll for how long the store may hold back its reply on purpose
 * @param streamed whether the reply may take any time, as long as data keeps arriving
 */
record StoreCall<T>(
    Route route,
    HttpUrl url,
    @Nullable RequestBody body,
    ReplyReader<T> reader,
    @Nullable String changes,
    Duration longPoll,
    boolean streamed) {
  private static final MediaType JSON = MediaType.get(HttpNames.JSON);
  private static final RequestBody EMPTY_OBJECT = encode(out -> out.begin().end());

  interface ReplyReader<T> {
    T read(Response response) throws IOException, RequestFailure;
  }

  /** Returns a call with no message. If its route needs a body, it sends an empty JSON object. */
  static <T> StoreCall<T> of(Route route, HttpUrl url, ReplyReader<T> reader) {
    RequestBody body = route.hasBody() ? EMPTY_OBJECT : null;
    return new StoreCall<>(route, url, body, reader, null, Duration.ZERO, false);
  }

  String method() {
    return route.method();
  }

  StoreCall<T> sending(Consumer<JsonOut> message) {
    return new StoreCall<>(route, url, encode(message), reader, changes, longPoll, streamed);
  }

  /** Sets the route's query parameter. */
  StoreCall<T> withParameter(Object value) {
    return new StoreCall<>(route, urlWith(value), body, reader, changes, longPoll, streamed);
  }

  StoreCall<T> changing(String batchId) {
    return new StoreCall<>(route, url, body, reader, batchId, longPoll, streamed);
  }

  StoreCall<T> waiting(Duration wait) {
    return new StoreCall<>(route, urlWith(wait.toMillis()), body, reader, changes, wait, streamed);
  }

  StoreCall<T> streaming() {
    return new StoreCall<>(route, url, body, reader, changes, longPoll, true);
  }

  @Override
  public String toString() {
    return method() + " " + url;
  }

  private HttpUrl urlWith(Object parameter) {
    return url.newBuilder().addQueryParameter(route.parameter(), parameter.toString()).build();
  }

  /** The body is kept as bytes, because retries and signing interceptors read it again. */
  private static RequestBody encode(Consumer<JsonOut> message) {
    return RequestBody.create(JsonOut.bytes(message), JSON);
  }
}
