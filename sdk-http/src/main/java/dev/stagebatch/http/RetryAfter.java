package dev.stagebatch.http;

import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.regex.Pattern;
import okhttp3.Response;

/** The {@code Retry-After} header, which is a number of seconds or a date. */
final class RetryAfter {
  private static final String HEADER = "Retry-After";
  private static final Pattern SECONDS = Pattern.compile("\\d+");

  private RetryAfter() {}

  /** Returns how long to wait: zero if the reply does not say. */
  static Duration of(Response response) {
    String value = response.header(HEADER);
    if (value != null && SECONDS.matcher(value).matches()) {
      // The cast saturates, whatever the number of digits.
      return Duration.ofSeconds((int) Double.parseDouble(value));
    }
    Instant then = response.headers().getInstant(HEADER);
    if (then == null) {
      return Duration.ZERO;
    }
    // Both dates come from the sender's clock, which need not agree with this one.
    Instant now = Objects.requireNonNullElse(response.headers().getInstant("Date"), Instant.now());
    return then.isAfter(now) ? Duration.between(now, then) : Duration.ZERO;
  }

  /**
   * OkHttp resends by itself after a 503 with zero seconds, whatever its settings, and crashes on a
   * number beyond an int. This gives it the same meaning in a form that it leaves alone.
   */
  static Response defuse(Response response) {
    if (response.code() != 503) {
      return response;
    }
    long seconds = Math.min(of(response).plusMillis(999).toSeconds(), Integer.MAX_VALUE);
    Response.Builder defused = response.newBuilder().removeHeader(HEADER);
    return (seconds == 0 ? defused : defused.header(HEADER, Long.toString(seconds))).build();
  }
}
