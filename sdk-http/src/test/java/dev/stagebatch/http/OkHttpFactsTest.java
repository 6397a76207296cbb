package dev.stagebatch.http;

import static dev.stagebatch.http.Script.APPLIED;
import static dev.stagebatch.http.Script.HANG_UP;
import static dev.stagebatch.http.Script.page;
import static dev.stagebatch.http.Script.with;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import mockwebserver3.RecordedRequest;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * What a plain OkHttp does. If one of these fails after an upgrade, look at the transport again.
 */
class OkHttpFactsTest {
  @AutoClose final Script script = new Script();
  private final OkHttpClient plain = new OkHttpClient();
  private final OkHttpClient noRetries = plain.newBuilder().retryOnConnectionFailure(false).build();

  @Test
  void itSilentlyResendsWhenAPooledConnectionFails() throws IOException {
    script.replies(APPLIED, HANG_UP, APPLIED);

    assertThat(List.of(put(plain), put(plain))).containsExactly(200, 200);
    assertThat(script.requests).hasSize(3);
  }

  @Test
  void itResendsAfterA503WithRetryAfterZeroEvenWithRetriesOff() throws IOException {
    script.replies(with(page(503), "Retry-After", "0"), APPLIED);

    assertThat(put(noRetries)).isEqualTo(200);
  }

  @Test
  void itResendsAfterA408OnlyWithRetriesOn() throws IOException {
    script.replies(page(408), page(408), APPLIED);

    assertThat(List.of(put(noRetries), put(plain))).containsExactly(408, 200);
  }

  @Test
  void itCrashesOnARetryAfterBeyondAnInt() {
    script.replies(with(page(503), "Retry-After", "9999999999"));

    assertThatThrownBy(() -> put(noRetries)).isInstanceOf(NumberFormatException.class);
  }

  @Test
  void aRedirectTurnsAWriteIntoAGet() throws IOException {
    script.replies(with(page(301), "Location", "/moved"), APPLIED);

    assertThat(put(plain)).isEqualTo(200);
    assertThat(script.requests)
        .extracting(RecordedRequest::getMethod)
        .containsExactly("PUT", "GET");
  }

  @Test
  void itHasNoCallTimeoutAndNoTcpNoDelay() throws IOException {
    AtomicBoolean noDelay = new AtomicBoolean(true);
    script.replies(APPLIED);

    put(
        plain
            .newBuilder()
            .addNetworkInterceptor(
                chain -> {
                  noDelay.set(chain.connection().socket().getTcpNoDelay());
                  return chain.proceed(chain.request());
                })
            .build());

    assertThat(noDelay).isFalse();
    assertThat(plain.callTimeoutMillis()).isZero();
  }

  private int put(OkHttpClient http) throws IOException {
    Request put = new Request.Builder().url(script.url()).put(RequestBody.EMPTY).build();
    try (Response response = http.newCall(put).execute()) {
      response.body().bytes();
      return response.code();
    }
  }
}
