package dev.stagebatch.examples.interceptors;

import java.io.IOException;
import java.time.Clock;
import java.util.Objects;
import okhttp3.Interceptor;
import okhttp3.Request;
import okhttp3.Response;
import okio.Buffer;
import okio.ByteString;

/** Signs the time, method, path, query and body of every request, for a gateway to check. */
public final class RequestSigner implements Interceptor {
  private final ByteString key;
  private final Clock clock;

  public RequestSigner(byte[] key, Clock clock) {
    this.key = ByteString.of(key);
    this.clock = clock;
  }

  // snippet: request-signer
  @Override
  public Response intercept(Chain chain) throws IOException {
    Request request = chain.request();
    String time = clock.instant().toString();
    String query = Objects.requireNonNullElse(request.url().encodedQuery(), "");
    Buffer signed = new Buffer();
    signed.writeUtf8(
        String.join("\n", time, request.method(), request.url().encodedPath(), query, ""));
    if (request.body() != null) {
      request.body().writeTo(signed); // the client's bodies can be read any number of times
    }
    return chain.proceed(
        request
            .newBuilder()
            .header("Signed-At", time)
            .header("Signature", signed.hmacSha256(key).hex())
            .build());
  }
  // end snippet
}
