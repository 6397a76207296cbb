package dev.stagebatch.http;

import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.HttpNames;
import java.io.IOException;
import java.time.Duration;
import java.util.function.Consumer;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/**
 * One call to the store. It is encoded once, and asked as often as it takes.
 *
 * @param changes the id of the batch that it may change, or null if losing its reply is harmless
 * @param longPoll for how long the store may hold back its reply on purpose
 * @param streamed whether the reply may take any time, as long as it flows
 */
record StoreCall<T>(
    String method,
    HttpUrl url,
    @Nullable RequestBody body,
    ReplyReader<T> reader,
    @Nullable String changes,
    Duration longPoll,
    boolean streamed) {
  private static final MediaType JSON = MediaType.get(HttpNames.JSON);

  interface ReplyReader<T> {
    T read(Response response) throws IOException, RequestFailure;
  }

  static <T> StoreCall<T> of(
      String method, HttpUrl url, @Nullable Consumer<JsonOut> message, ReplyReader<T> reader) {
    // Bytes, because retries and signing interceptors read the body again.
    RequestBody body = message == null ? null : RequestBody.create(JsonOut.bytes(message), JSON);
    return new StoreCall<>(method, url, body, reader, null, Duration.ZERO, false);
  }

  StoreCall<T> changing(String batchId) {
    return new StoreCall<>(method, url, body, reader, batchId, longPoll, streamed);
  }

  StoreCall<T> waiting(Duration wait) {
    HttpUrl polling =
        url.newBuilder()
            .addQueryParameter(HttpNames.WAIT_PARAMETER, Long.toString(wait.toMillis()))
            .build();
    return new StoreCall<>(method, polling, body, reader, changes, wait, streamed);
  }

  StoreCall<T> streaming() {
    return new StoreCall<>(method, url, body, reader, changes, longPoll, true);
  }

  @Override
  public String toString() {
    return method + " " + url;
  }
}
