package dev.stagebatch.testkit;

import dev.stagebatch.store.routes.Reply;
import dev.stagebatch.store.routes.Request;
import java.io.IOException;
import java.util.Objects;
import mockwebserver3.MockResponse;
import mockwebserver3.RecordedRequest;
import mockwebserver3.SocketEffect;
import okio.Buffer;
import okio.ByteString;

/** Converts between MockWebServer's requests and responses and those of the store's routes. */
final class MockWebServerAdapter {
  static final MockResponse HANG_UP =
      new MockResponse.Builder().onResponseStart(new SocketEffect.CloseSocket()).build();

  private MockWebServerAdapter() {}

  static Request request(RecordedRequest recorded) {
    ByteString body = Objects.requireNonNullElse(recorded.getBody(), ByteString.EMPTY);
    return new Request(
        recorded.getMethod(),
        recorded.getTarget(),
        recorded.getHeaders()::get,
        new Buffer().write(body).inputStream());
  }

  static MockResponse response(Reply reply) {
    MockResponse.Builder response = new MockResponse.Builder();
    Buffer body = new Buffer();
    try {
      reply.writeTo(
          (status, headers) -> {
            headers.forEach(response.code(status)::setHeader);
            return body.outputStream();
          });
    } catch (IOException e) {
      return HANG_UP;
    }
    return response.body(body).build();
  }
}
