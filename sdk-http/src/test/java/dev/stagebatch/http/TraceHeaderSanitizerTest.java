package dev.stagebatch.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.CallObserver;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import okhttp3.Headers;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class TraceHeaderSanitizerTest {
  static Stream<Arguments> unsendable() {
    return Stream.of(
        Arguments.of("user", "Zoë"),
        Arguments.of("user", "a\r\nInjected: 1"),
        Arguments.of("user", "\u007f"),
        Arguments.of("user", null),
        Arguments.of("user", "x".repeat(5000)), // together with the baggage before it
        Arguments.of("Zoë", "a"),
        Arguments.of("user name", "a"),
        Arguments.of("user(name)", "a"),
        Arguments.of("", "a"));
  }

  @ParameterizedTest(name = "{index}: {0}")
  @MethodSource("unsendable")
  void aHeaderThatCannotBeSentIsLeftOutAndTheOthersAreSent(String name, String value) {
    Map<String, String> headers = new LinkedHashMap<>();
    headers.put("baggage", "x".repeat(8192));
    headers.put(name, value);
    headers.put("X-B3-TraceId", "a b\t~");

    try (Script script = new Script().replies(Script.NOTHING_FOUND);
        MyClient client = script.client()) {
      ((StoreClient) client).store().observeWith(adding(headers));

      assertThat(client.find(Script.NOTE, "n")).isEmpty();

      Headers sent = script.requests.get(0).getHeaders();
      assertThat(sent.names()).contains("baggage").doesNotContain(name, "Injected");
      assertThat(sent.get("X-B3-TraceId")).isEqualTo("a b\t~");
    }
  }

  private static CallObserver adding(Map<String, String> headers) {
    return new CallObserver() {
      @Override
      public <T> T observe(String store, String operation, Function<Map<String, String>, T> call) {
        return call.apply(headers);
      }
    };
  }
}
